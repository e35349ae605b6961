-- The rows of one key keep the order of their file.
SELECT * EXCLUDE (load_id)
FROM _store.{kind}
WHERE load_id = (
    SELECT max(load_id)
    FROM _store.{kind} JOIN _store.loads USING (load_id)
    WHERE load_id <= $last OR for_night = $as_of::DATE
)
ORDER BY {keys}, rowid
