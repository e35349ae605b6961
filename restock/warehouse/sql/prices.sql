-- The median of the last 13 weeks or, for an item not sold in them, the geometric mean of all.
WITH recent AS (
    SELECT item_id, median(price) AS price
    FROM _store.sales
    WHERE date > $last::DATE - 91 AND date <= $last::DATE AND price > 0 AND quantity > 0
    GROUP BY item_id
),
-- The running sums spare reading every sale, but hold those after a past night too.
sums AS (
    SELECT item_id, log_price, priced_lines FROM _store.series WHERE $is_latest AND priced_lines > 0
    UNION ALL
    SELECT item_id, ln(price), 1
    FROM _store.sales
    WHERE NOT $is_latest AND date <= $last::DATE AND price > 0 AND quantity > 0
),
ever AS (
    SELECT item_id, round(exp(sum(log_price) / sum(priced_lines)), 6) AS price
    FROM sums
    GROUP BY item_id
)
SELECT item_id, coalesce(recent.price, ever.price) AS price
FROM ever LEFT JOIN recent USING (item_id)
ORDER BY item_id
