SELECT key, arg_min(unit, command_id) AS unit
FROM _store.item_units
WHERE command_id IN (SELECT command_id FROM _store.loads WHERE undone_at IS NULL)
GROUP BY key
