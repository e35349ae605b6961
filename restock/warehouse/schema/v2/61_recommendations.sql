-- A line of which nothing is known promises nothing.
ALTER TABLE _store.recommendations ALTER COLUMN service_level DROP NOT NULL;
ALTER TABLE _store.recommendations ALTER COLUMN fill_rate DROP NOT NULL;
ALTER TABLE _store.recommendations ADD COLUMN expected_waste DOUBLE;
ALTER TABLE _store.recommendations ADD COLUMN abc VARCHAR;
ALTER TABLE _store.recommendations ADD COLUMN purchase_unit VARCHAR;
ALTER TABLE _store.recommendations ADD COLUMN purchase_factor DOUBLE;

CREATE OR REPLACE VIEW recommendation_history AS
SELECT
    item, location, description, supplier, supply, order_quantity,
    order_quantity * unit_cost AS order_value, unit_cost, pack_size, expected_on,
    reorder_point, order_up_to, safety_stock, on_hand, backorders, on_order,
    demand_mean, demand_sd, lead_time_days, review_days, service_level, fill_rate, stockout_risk,
    method, policy, flags, reason, as_of, run_id, expected_waste, abc,
    CASE WHEN supply = 'buy' THEN round(order_quantity / nullif(purchase_factor, 0), 6) END AS purchase_quantity,
    CASE WHEN supply = 'buy' THEN purchase_unit END AS purchase_unit
FROM _store.recommendations;

CREATE OR REPLACE VIEW recommendations AS
FROM recommendation_history WHERE run_id = (FROM _store.current_run);

COMMENT ON COLUMN recommendations.service_level IS 'The predicted chance of no shortage in the cycle after the order lands; without stock figures, that of order_up_to. NULL where nothing is known of demand.';
COMMENT ON COLUMN recommendations.fill_rate IS 'The predicted share of that cycle''s demand served at once; NULL where nothing is known of demand.';
COMMENT ON COLUMN recommendations.expected_waste IS 'The units of tonight''s order that are expected to expire unsold; NULL without a shelf life.';
COMMENT ON COLUMN recommendations.purchase_quantity IS 'order_quantity in the purchase_unit; NULL where the item has none, or its size is unknown.';
COMMENT ON COLUMN recommendations.purchase_unit IS 'The unit in which the supplier sells it, from the items file.';
COMMENT ON COLUMN recommendations.abc IS 'The item''s class by the value of a year''s sales: A makes up the first 80%, B the next 15%. NULL with no sales.';
