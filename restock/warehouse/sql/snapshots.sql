WITH known AS (
    SELECT load_id, location_ids, is_whole,
        coalesce(kind = 'stock' AND first_date > $cutoff::DATE + 1 AND for_night IS DISTINCT FROM $as_of::DATE, false)
            AS is_future
    FROM _store.loads
    WHERE kind = $kind AND undone_at IS NULL AND (load_id <= $last OR for_night = $as_of::DATE)
        AND (NOT is_pruned OR kind = 'orders' OR load_id IN (SELECT load_id FROM _store.stock))
),
named AS (
    SELECT load_id, is_future, unnest(location_ids) AS location_id
    FROM known
    WHERE load_id >= (SELECT coalesce(max(load_id), 0) FROM known WHERE is_whole AND NOT is_future)
)
SELECT location_id, coalesce(max(load_id) FILTER (NOT is_future), min(load_id)) AS load_id
FROM named
GROUP BY location_id
