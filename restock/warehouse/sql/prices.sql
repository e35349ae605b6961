-- The median of the last 13 weeks or, for an item not sold in them, the geometric mean of all.
WITH recent AS (
    SELECT item_id, median(price) AS price
    FROM _store.sales
    WHERE date > $last::DATE - 91 AND price > 0 AND quantity > 0
    GROUP BY item_id
),
ever AS (
    SELECT item_id, round(exp(sum(log_price) / sum(priced_lines)), 6) AS price
    FROM _store.series
    WHERE priced_lines > 0
    GROUP BY item_id
)
SELECT item_id, coalesce(recent.price, ever.price) AS price
FROM ever LEFT JOIN recent USING (item_id)
ORDER BY item_id
