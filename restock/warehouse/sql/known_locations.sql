-- Every location that sells, holds stock or is listed.
SELECT id, key, code FROM _store.codes
WHERE kind = 'location' AND id IN (
    SELECT location_id FROM _store.series
    UNION SELECT location_id FROM _store.stock
    UNION SELECT unnest([location_id, supplied_by_id, part_of_id]) FROM _store.locations
)
