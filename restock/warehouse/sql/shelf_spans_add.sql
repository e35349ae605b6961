-- One load's days, as runs of neighbouring days with the same sign.
INSERT INTO _store.shelf_spans
WITH numbered AS (
    SELECT *, date - (row_number() OVER (
        PARTITION BY item_id, location_id, sign(on_shelf) ORDER BY date
    ))::INTEGER AS run
    FROM days
)
SELECT $load_id, $is_count, item_id, location_id, min(date), max(date), arg_max(on_shelf, date)
FROM numbered
GROUP BY item_id, location_id, sign(on_shelf), run
ORDER BY item_id
