-- This table holds the current run alone.
CREATE TABLE _store.placement (
    item VARCHAR NOT NULL,
    location VARCHAR NOT NULL,
    supplied_by VARCHAR,
    safety_stock DOUBLE NOT NULL,
    mixed_safety_stock DOUBLE NOT NULL,
    emergency_units DOUBLE NOT NULL,
    order_period_days DOUBLE,
    unit_cost DOUBLE
);

CREATE VIEW placement AS
SELECT
    item, location, supplied_by, safety_stock, mixed_safety_stock,
    emergency_units AS emergency_units_per_year, order_period_days,
    (FROM _store.current_run) AS run_id
FROM _store.placement;

COMMENT ON VIEW placement IS 'Where safety stock sits, and suggestions: one row per item at a depot or a location that it supplies.';
COMMENT ON COLUMN placement.item IS 'The item.';
COMMENT ON COLUMN placement.location IS 'The location.';
COMMENT ON COLUMN placement.supplied_by IS 'The location that refills it; NULL at the top.';
COMMENT ON COLUMN placement.safety_stock IS 'As planned. Negative at a depot that passes goods on, and leaves the buffer to its shops.';
COMMENT ON COLUMN placement.mixed_safety_stock IS 'The same if a shop that runs out could draw at once on a reserve at its depot.';
COMMENT ON COLUMN placement.emergency_units_per_year IS 'The units a year that the shop would then draw.';
COMMENT ON COLUMN placement.order_period_days IS 'The cheapest time between orders that is the review times a power of two; NULL without order and holding costs.';
COMMENT ON COLUMN placement.run_id IS 'The current run.';
