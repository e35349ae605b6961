-- A line's lead time may include the wait for its supplier's order day, which order_on has too.
ALTER TABLE _store.planned_orders ADD COLUMN expected_on DATE;

CREATE OR REPLACE VIEW planned_orders AS
SELECT
    item, location, p.supplier, p.order_on AS date,
    coalesce(p.expected_on, p.order_on + ceil(r.lead_time_days - 1e-6)::INTEGER) AS expected_on,
    p.quantity, p.value, run_id
FROM _store.planned_orders AS p
JOIN _store.recommendations AS r USING (run_id, item, location)
WHERE run_id = (FROM _store.current_run);

COMMENT ON VIEW planned_orders IS 'The purchases expected from tonight on.';
COMMENT ON COLUMN planned_orders.item IS 'The item.';
COMMENT ON COLUMN planned_orders.location IS 'The location that orders it.';
COMMENT ON COLUMN planned_orders.supplier IS 'Its supplier, where known.';
COMMENT ON COLUMN planned_orders.date IS 'The day on which the order would be placed.';
COMMENT ON COLUMN planned_orders.expected_on IS 'When it should land, by the mean lead time.';
COMMENT ON COLUMN planned_orders.quantity IS 'Units, in whole packs.';
COMMENT ON COLUMN planned_orders.value IS 'Their value at unit cost; NULL without one.';
COMMENT ON COLUMN planned_orders.run_id IS 'The current run.';
