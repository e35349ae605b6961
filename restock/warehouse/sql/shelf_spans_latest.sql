-- The latest count of each item at these locations before a day.
SELECT item_id, location_id, max(last_date) AS date, arg_max(on_shelf, (last_date, load_id)) AS on_shelf
FROM _store.standing_shelf_spans
WHERE is_count AND last_date < $day AND location_id IN (SELECT location_id FROM places)
GROUP BY item_id, location_id
