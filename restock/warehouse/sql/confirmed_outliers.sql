-- A wholesaler's bulk orders are no slips: a line must also dwarf the rest of its series,
-- bar a couple of like slips, and no return may have cancelled it.
WITH lines AS (
    SELECT item_id, location_id, largest, usual, quantity, date, load_id
    FROM _store.sales JOIN suspects USING (item_id, location_id)
    WHERE NOT is_adjustment
),
judged AS (
    SELECT
        item_id, location_id, largest, usual,
        max(date) FILTER (quantity = largest AND load_id >= $first_load) AS day,
        count_if(quantity = largest) - count_if(quantity = -largest) AS standing,
        count_if(quantity > largest / $margin) AS large,
        count_if(quantity > largest / $margin AND quantity < $times * usual * (1 - 1e-9)) AS ordinary
    FROM lines
    GROUP BY ALL
)
SELECT code, largest, day, round(usual, CASE WHEN usual < 1 THEN 3 ELSE 0 END) AS usual
FROM judged JOIN _store.codes ON kind = 'item' AND id = item_id
WHERE day IS NOT NULL AND standing > 0 AND ordinary = 0 AND large <= 3
ORDER BY largest / judged.usual DESC, code, location_id
