-- The runs of the series that were ever counted at zero, in the order in which they overrule.
WITH known AS NOT MATERIALIZED (
    FROM _store.shelf_spans
    WHERE {conditions} AND first_date <= $until AND (load_id = 0 OR load_id IN (
        SELECT load_id FROM _store.loads
        WHERE undone_at IS NULL AND (load_id <= $last OR for_night = $as_of::DATE)
    ))
)
SELECT item_id, nullif(location_id, -1) AS location_id, is_count, first_date, last_date, on_shelf
FROM known
SEMI JOIN (
    SELECT DISTINCT item_id, unnest([location_id, -1]) AS location_id FROM known WHERE on_shelf = 0
) USING (item_id, location_id)
ORDER BY load_id
