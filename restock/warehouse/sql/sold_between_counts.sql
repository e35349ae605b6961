-- The series of `counted` that sold something after their first count and before their last.
SELECT counted.*, code AS item
FROM counted JOIN _store.codes ON kind = 'item' AND id = item_id
WHERE EXISTS (
    FROM _store.sales AS s
    WHERE (s.item_id, s.location_id) = (counted.item_id, counted.location_id)
        AND s.date > $since AND s.date > first_date AND s.date <= last_date
        AND s.quantity > 0 AND NOT s.is_adjustment
)
ORDER BY code
