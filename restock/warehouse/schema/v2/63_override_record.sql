-- An override waits here until its span has passed, which may be long after its run is pruned.
CREATE TABLE _store.override_record (
    item_id INTEGER NOT NULL,
    location_id INTEGER NOT NULL,
    start DATE NOT NULL,
    "end" DATE NOT NULL,
    quantity DOUBLE NOT NULL, -- this location's share
    given DOUBLE NOT NULL, -- the quantity in the buyer's row
    given_for INTEGER NOT NULL, -- the item in that row, which a successor may have replaced
    note VARCHAR,
    forecast DOUBLE NOT NULL,
    sold DOUBLE
);

CREATE VIEW override_record AS
SELECT
    i.code AS item, p.code AS location, o.start AS start_on, o."end" AS end_on, o.note,
    round(o.quantity, 3) AS override, round(o.forecast, 3) AS forecast, round(o.sold, 3) AS sold,
    abs(o.quantity - o.sold) < abs(o.forecast - o.sold) AS beat_forecast
FROM _store.override_record AS o
JOIN (SELECT id, code FROM _store.codes WHERE kind = 'item') AS i ON i.id = o.item_id
JOIN (SELECT id, code FROM _store.codes WHERE kind = 'location') AS p ON p.id = o.location_id;

COMMENT ON VIEW override_record IS 'Each override that a run planned with before its span began, beside the forecast and what then sold.';
COMMENT ON COLUMN override_record.item IS 'The item.';
COMMENT ON COLUMN override_record.location IS 'The location.';
COMMENT ON COLUMN override_record.start_on IS 'The first day of the span.';
COMMENT ON COLUMN override_record.end_on IS 'Its last day.';
COMMENT ON COLUMN override_record.note IS 'The buyer''s note.';
COMMENT ON COLUMN override_record.override IS 'The demand that the buyer expected there.';
COMMENT ON COLUMN override_record.forecast IS 'What the last run before the span would have expected.';
COMMENT ON COLUMN override_record.sold IS 'What sold; NULL until the span has passed.';
COMMENT ON COLUMN override_record.beat_forecast IS 'Whether the override came nearer to that than the forecast.';
