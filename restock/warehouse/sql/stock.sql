-- A file may hold several counts of an item: take the lots of the latest that is not in the
-- night's future.
SELECT * EXCLUDE (load_id), load_id
FROM _store.stock SEMI JOIN chosen USING (load_id, location_id)
QUALIFY rank() OVER (
    PARTITION BY item_id, location_id
    ORDER BY CASE WHEN date > $as_of::DATE + 1 THEN date END NULLS FIRST, date DESC NULLS LAST
) = 1
ORDER BY item_id, location_id, expires_on, status
