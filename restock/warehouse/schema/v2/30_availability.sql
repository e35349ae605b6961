ALTER TABLE _store.availability ADD COLUMN hours_out DOUBLE;
ALTER TABLE _store.availability ADD COLUMN hours_open DOUBLE;

-- Runs of days on which closing stock kept its sign, or that an availability file lists as in
-- stock. Each load has its own rows, and a later load overrules an earlier one day by day. Loads
-- too old to undo are merged as load 0, where a run above zero also bridges gaps of up to a week.
CREATE TABLE _store.shelf_spans (
    load_id INTEGER NOT NULL,
    is_count BOOLEAN NOT NULL,
    item_id INTEGER NOT NULL,
    location_id INTEGER NOT NULL, -- -1 is every location
    first_date DATE NOT NULL,
    last_date DATE NOT NULL,
    on_shelf FLOAT NOT NULL -- on the last date, less backorders; 1 for an availability file
);

CREATE VIEW _store.standing_shelf_spans AS
FROM _store.shelf_spans
WHERE load_id NOT IN (SELECT load_id FROM _store.loads WHERE undone_at IS NOT NULL);

INSERT INTO _store.shelf_spans
SELECT
    load_id, true, item_id, location_id, coalesce(date, for_night, sales_until) AS day, day,
    sum(on_hand - coalesce(backorders, 0))
FROM _store.stock JOIN _store.loads USING (load_id)
WHERE day IS NOT NULL
GROUP BY load_id, item_id, location_id, day
ORDER BY load_id, item_id;
