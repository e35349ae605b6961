-- Pairs of overrides that give two figures for one item, place and day.
SELECT
    one.item_id, one.place, one.start, one."end",
    other.place AS other_place, other.start AS other_start, other."end" AS other_end
FROM overrides AS one
JOIN overrides AS other ON one.item_id = other.item_id AND one.position < other.position
WHERE one.start <= other."end" AND other.start <= one."end"
    AND coalesce(one.location_id = other.location_id, true)
ORDER BY one.position, other.position
LIMIT ?
