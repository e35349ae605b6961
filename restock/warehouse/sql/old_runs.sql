-- A plan for a past night never pushes a real night out.
SELECT run_id, last_load_id
FROM _store.runs
QUALIFY CASE
    WHEN is_history THEN row_number() OVER (ORDER BY run_id DESC)
    ELSE row_number() OVER (PARTITION BY is_history ORDER BY run_id DESC)
END > ?
