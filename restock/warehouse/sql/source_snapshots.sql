-- The loads in force of a kind that is a snapshot by source: those of each source's latest command.
SELECT load_id, source
FROM _store.loads
WHERE kind = $kind AND undone_at IS NULL AND (load_id <= $last OR for_night = $as_of::DATE)
QUALIFY command_id = max(command_id) OVER (PARTITION BY source)
