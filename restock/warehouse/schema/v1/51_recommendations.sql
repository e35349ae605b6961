CREATE TABLE store.recommendations (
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
FROM store.recommendations;

CREATE VIEW recommendations AS
FROM recommendation_history WHERE run_id = (FROM store.current_run);
