-- This table holds the current run alone.
CREATE TABLE _store.transfers (
    item VARCHAR NOT NULL,
    from_location VARCHAR NOT NULL,
    to_location VARCHAR NOT NULL,
    quantity DOUBLE NOT NULL,
    unit_cost DOUBLE,
    kind VARCHAR NOT NULL,
    expected_on DATE NOT NULL
);

CREATE VIEW transfers AS
SELECT
    item, from_location, to_location, quantity, quantity * unit_cost AS value, kind, expected_on,
    (FROM _store.current_run) AS run_id
FROM _store.transfers;

COMMENT ON VIEW transfers IS 'Tonight''s moves between locations. None takes more than its origin has on hand.';
COMMENT ON COLUMN transfers.item IS 'The item.';
COMMENT ON COLUMN transfers.from_location IS 'The location that ships it.';
COMMENT ON COLUMN transfers.to_location IS 'The location that gets it.';
COMMENT ON COLUMN transfers.quantity IS 'Units, in whole packs.';
COMMENT ON COLUMN transfers.value IS 'Their value at unit cost; NULL without one.';
COMMENT ON COLUMN transfers.kind IS 'refill, from the location that supplies it, or rebalance, from another shop.';
COMMENT ON COLUMN transfers.expected_on IS 'When it should land, by the lead time of to_location.';
COMMENT ON COLUMN transfers.run_id IS 'The current run.';
