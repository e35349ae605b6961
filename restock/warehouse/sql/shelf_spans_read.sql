-- All runs of the series that were ever counted at zero, in the order in which they overrule. Of
-- the others, enough to tell whether a recent silence had stock on the shelf.
WITH known AS NOT MATERIALIZED (
    FROM _store.shelf_spans
    WHERE {conditions} AND first_date <= $until AND (load_id = 0 OR load_id IN (
        SELECT load_id FROM _store.loads
        WHERE undone_at IS NULL AND (load_id <= $last OR for_night = $as_of::DATE)
    ))
),
emptied AS MATERIALIZED (
    SELECT DISTINCT item_id, unnest([location_id, -1]) AS location_id FROM known WHERE on_shelf = 0
),
spans AS (
    SELECT load_id, item_id, location_id, is_count, first_date, last_date, on_shelf
    FROM known SEMI JOIN emptied USING (item_id, location_id)
    UNION ALL
    SELECT 0, item_id, location_id, true, min(first_date), max(last_date), min(on_shelf)
    FROM known ANTI JOIN emptied USING (item_id, location_id)
    WHERE is_count AND last_date > $until::DATE - 182
    GROUP BY item_id, location_id, date_trunc('week', first_date)
)
SELECT item_id, nullif(location_id, -1) AS location_id, is_count, first_date, last_date, on_shelf
FROM spans
ORDER BY load_id
