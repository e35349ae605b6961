CREATE TABLE _store.planned_orders (
    run_id INTEGER NOT NULL,
    item VARCHAR NOT NULL,
    location VARCHAR NOT NULL,
    supplier VARCHAR,
    order_on DATE NOT NULL,
    quantity DOUBLE NOT NULL,
    value DOUBLE
);

CREATE VIEW planned_orders AS
SELECT
    item, location, p.supplier, p.order_on AS date,
    p.order_on + ceil(r.lead_time_days - 1e-6)::INTEGER AS expected_on,
    p.quantity, p.value, run_id
FROM _store.planned_orders AS p
JOIN _store.recommendations AS r USING (run_id, item, location)
WHERE run_id = (FROM _store.current_run);

COMMENT ON VIEW planned_orders IS 'Purchases from tonight on, should demand follow its forecast.';
COMMENT ON COLUMN planned_orders.item IS 'The item.';
COMMENT ON COLUMN planned_orders.location IS 'The location that orders it.';
COMMENT ON COLUMN planned_orders.supplier IS 'Its supplier, where known.';
COMMENT ON COLUMN planned_orders.date IS 'The day on which the order would be placed.';
COMMENT ON COLUMN planned_orders.expected_on IS 'When it should land, by the mean lead time.';
COMMENT ON COLUMN planned_orders.quantity IS 'Units, in whole packs.';
COMMENT ON COLUMN planned_orders.value IS 'Their value at unit cost; NULL without one.';
COMMENT ON COLUMN planned_orders.run_id IS 'The current run.';
