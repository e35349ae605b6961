-- This table holds the current run alone.
CREATE TABLE _store.expiring_stock (
    item VARCHAR NOT NULL,
    location VARCHAR NOT NULL,
    expires_on DATE NOT NULL,
    is_estimated BOOLEAN NOT NULL,
    quantity DOUBLE NOT NULL,
    expected_waste DOUBLE NOT NULL,
    value DOUBLE
);

CREATE VIEW expiring_stock AS
SELECT *, (FROM _store.current_run) AS run_id FROM _store.expiring_stock;

COMMENT ON VIEW expiring_stock IS 'Lots on hand that have expired, or of which over a twentieth is expected to.';
COMMENT ON COLUMN expiring_stock.item IS 'The item.';
COMMENT ON COLUMN expiring_stock.location IS 'Where it lies.';
COMMENT ON COLUMN expiring_stock.expires_on IS 'The last day on which it can be sold.';
COMMENT ON COLUMN expiring_stock.is_estimated IS 'Whether that day comes from the shelf life, for want of a date in the stock file.';
COMMENT ON COLUMN expiring_stock.quantity IS 'Units in the lot.';
COMMENT ON COLUMN expiring_stock.expected_waste IS 'The units expected to be left on that day.';
COMMENT ON COLUMN expiring_stock.value IS 'Those at unit cost; NULL without one.';
COMMENT ON COLUMN expiring_stock.run_id IS 'The current run.';
