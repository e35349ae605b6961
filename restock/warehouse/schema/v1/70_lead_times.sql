CREATE TABLE _store.lead_times (
    run_id INTEGER NOT NULL,
    supplier VARCHAR,
    deliveries INTEGER NOT NULL,
    open_lines INTEGER NOT NULL,
    mean_days DOUBLE NOT NULL,
    median_days DOUBLE NOT NULL,
    p90_days DOUBLE NOT NULL
);

CREATE VIEW lead_times AS
SELECT supplier, deliveries, open_lines, mean_days, median_days, p90_days, run_id
FROM _store.lead_times
WHERE run_id = (FROM _store.current_run);

COMMENT ON VIEW lead_times IS 'The lead time learnt for each supplier that has delivered.';
COMMENT ON COLUMN lead_times.supplier IS 'The supplier; NULL for orders that name none.';
COMMENT ON COLUMN lead_times.deliveries IS 'Received order lines with both dates.';
COMMENT ON COLUMN lead_times.open_lines IS 'Dated order lines still awaited.';
COMMENT ON COLUMN lead_times.mean_days IS 'The mean lead time expected of the next order.';
COMMENT ON COLUMN lead_times.median_days IS 'Half of orders should arrive within this.';
COMMENT ON COLUMN lead_times.p90_days IS 'Nine orders in ten should arrive within this.';
COMMENT ON COLUMN lead_times.run_id IS 'The current run.';
