CREATE TABLE _store.recommendations (
    run_id INTEGER NOT NULL,
    as_of DATE NOT NULL,
    item_id INTEGER NOT NULL,
    location_id INTEGER NOT NULL,
    item VARCHAR NOT NULL,
    location VARCHAR NOT NULL,
    description VARCHAR,
    supplier VARCHAR,
    supply VARCHAR NOT NULL,
    order_quantity DOUBLE,
    unit_cost DOUBLE,
    pack_size DOUBLE,
    expected_on DATE,
    reorder_point DOUBLE NOT NULL,
    order_up_to DOUBLE NOT NULL,
    safety_stock DOUBLE NOT NULL,
    on_hand DOUBLE,
    backorders DOUBLE,
    on_order DOUBLE NOT NULL,
    demand_mean DOUBLE NOT NULL,
    demand_sd DOUBLE NOT NULL,
    lead_time_days DOUBLE NOT NULL,
    review_days DOUBLE NOT NULL,
    service_level DOUBLE NOT NULL,
    fill_rate DOUBLE NOT NULL,
    stockout_risk DOUBLE,
    method VARCHAR NOT NULL,
    policy VARCHAR NOT NULL,
    flags VARCHAR,
    reason VARCHAR NOT NULL
);

CREATE VIEW recommendation_history AS
SELECT
    item, location, description, supplier, supply, order_quantity,
    order_quantity * unit_cost AS order_value, unit_cost, pack_size, expected_on,
    reorder_point, order_up_to, safety_stock, on_hand, backorders, on_order,
    demand_mean, demand_sd, lead_time_days, review_days, service_level, fill_rate, stockout_risk,
    method, policy, flags, reason, as_of, run_id
FROM _store.recommendations;

CREATE VIEW recommendations AS
FROM recommendation_history WHERE run_id = (FROM _store.current_run);

COMMENT ON VIEW recommendations IS 'The current advice: one row per item and location.';
COMMENT ON VIEW recommendation_history IS 'The advice of every kept run.';

-- formats.migrate copies these to recommendation_history.
COMMENT ON COLUMN recommendations.item IS 'The item, as it is mostly spelt.';
COMMENT ON COLUMN recommendations.location IS 'The location.';
COMMENT ON COLUMN recommendations.description IS 'What the item is.';
COMMENT ON COLUMN recommendations.supplier IS 'Who it is bought from, where known.';
COMMENT ON COLUMN recommendations.supply IS 'buy, or transfer from another location. Only buy is exported as a purchase.';
COMMENT ON COLUMN recommendations.order_quantity IS 'Tonight''s order, after packs, minimums and budget; NULL without stock figures.';
COMMENT ON COLUMN recommendations.order_value IS 'order_quantity times unit_cost, for transfers too. runs.order_value sums only the lines to buy.';
COMMENT ON COLUMN recommendations.unit_cost IS 'The cost of one unit, where known.';
COMMENT ON COLUMN recommendations.pack_size IS 'The units in a pack, where known.';
COMMENT ON COLUMN recommendations.expected_on IS 'When an order placed now should land.';
COMMENT ON COLUMN recommendations.reorder_point IS 'Order when the position is at or under this.';
COMMENT ON COLUMN recommendations.order_up_to IS 'Order up to this position.';
COMMENT ON COLUMN recommendations.safety_stock IS 'The least position that meets the target, less demand_mean.';
COMMENT ON COLUMN recommendations.on_hand IS 'Units in stock; NULL without stock figures.';
COMMENT ON COLUMN recommendations.backorders IS 'Units owed to customers.';
COMMENT ON COLUMN recommendations.on_order IS 'Units on open orders.';
COMMENT ON COLUMN recommendations.demand_mean IS 'Expected demand over lead time plus review; for a perishable, over its one cycle.';
COMMENT ON COLUMN recommendations.demand_sd IS 'Its standard deviation.';
COMMENT ON COLUMN recommendations.lead_time_days IS 'The mean lead time.';
COMMENT ON COLUMN recommendations.review_days IS 'The time until the next chance to order.';
COMMENT ON COLUMN recommendations.service_level IS 'The predicted chance of no shortage in the cycle after the order lands; without stock figures, that of order_up_to.';
COMMENT ON COLUMN recommendations.fill_rate IS 'The predicted share of that cycle''s demand served at once.';
COMMENT ON COLUMN recommendations.stockout_risk IS 'The chance of running short before tonight''s order can land; NULL for a perishable.';
COMMENT ON COLUMN recommendations.method IS 'How demand was estimated; a blend is joined by +.';
COMMENT ON COLUMN recommendations.policy IS 'order-up-to, min-max, fixed-quantity or newsvendor.';
COMMENT ON COLUMN recommendations.flags IS 'What deserves a look, separated by commas; NULL if nothing does.';
COMMENT ON COLUMN recommendations.reason IS 'Why, in words.';
COMMENT ON COLUMN recommendations.as_of IS 'The last period of sales that was used.';
COMMENT ON COLUMN recommendations.run_id IS 'The run; see runs.';
