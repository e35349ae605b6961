-- Spellings are counted by command, so they go with the last of its loads.
DELETE FROM _store.spellings
WHERE command_id = (SELECT command_id FROM _store.loads WHERE load_id = ?)
    AND command_id NOT IN (SELECT command_id FROM _store.loads WHERE undone_at IS NULL)
RETURNING kind, id
