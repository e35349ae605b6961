-- The latest word on each item, location and date. Days in stock are mostly not stored.
SELECT date, item_id, arg_max(in_stock, load_id) AS in_stock, location_id
FROM _store.availability JOIN _store.loads USING (load_id)
WHERE load_id <= $last OR for_night = $as_of::DATE
GROUP BY ALL
ORDER BY item_id, location_id, date
