SELECT coalesce(max(last_load_id), 0)
FROM _store.runs
WHERE NOT is_history
    AND last_load_id < (SELECT max(load_id) FROM _store.loads WHERE undone_at IS NULL)
