-- Most series keep one price, and finding those first spares grouping their rows by date.
WITH priced AS NOT MATERIALIZED (
    SELECT item_id, location_id, date, price
    FROM _store.sales
    WHERE item_id BETWEEN $first AND $last AND item_id IN (FROM wanted)
        AND date BETWEEN $since AND $until AND price > 0 AND quantity > 0
),
changing AS (
    SELECT item_id, location_id FROM priced GROUP BY ALL HAVING min(price) < 0.95 * max(price)
)
SELECT
    item_id, location_id, (date - DATE '1970-01-01')::INTEGER AS day,
    min(price) AS lowest, max(price) AS highest
FROM priced SEMI JOIN changing USING (item_id, location_id)
GROUP BY ALL
