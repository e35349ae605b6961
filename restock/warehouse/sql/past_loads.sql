-- is_complete: no other member of the same archive was undone.
SELECT
    load_id, command_id, file, path, source, rows, rejected, first_date, last_date, modified_at, is_whole, location_ids,
    columns, conventions, read_options, fingerprint, stamp, part, checksum,
    count(undone_at) OVER (PARTITION BY command_id, fingerprint) = 0 AS is_complete
FROM _store.loads
WHERE kind = ?
QUALIFY undone_at IS NULL
ORDER BY load_id
