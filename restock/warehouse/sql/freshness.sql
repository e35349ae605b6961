SELECT
    kind, source, file, load_id, loaded_at, modified_at,
    CASE
        WHEN kind IN ('sales', 'availability') THEN max(last_date) OVER (PARTITION BY kind, source)
        ELSE last_date
    END AS last_date
FROM _store.loads
WHERE undone_at IS NULL
QUALIFY load_id = max(load_id) OVER (PARTITION BY kind, source)
ORDER BY list_position(?, kind), source
