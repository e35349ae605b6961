-- Series whose largest new line may be an outlier, found from the summaries alone. The usual line
-- is the geometric mean of the series' others. With fewer than three it is the item's at all
-- locations, and failing that the mean of an item that sells in large lines.
WITH items AS (
    SELECT item_id, sum(lines) AS lines, sum(log_quantity) AS log_quantity
    FROM _store.series GROUP BY item_id
),
sized AS (
    SELECT
        item_id, location_id, largest,
        exp(CASE
            WHEN s.lines > 3 THEN (s.log_quantity - ln(largest)) / (s.lines - 1)
            WHEN i.lines > 3 THEN (i.log_quantity - ln(largest)) / (i.lines - 1)
            ELSE (SELECT quantile_disc(log_quantity / lines, 0.99) FROM items WHERE lines > 3)
        END) AS usual
    FROM candidates
    JOIN _store.series AS s USING (item_id, location_id)
    JOIN items AS i USING (item_id)
)
FROM sized WHERE largest >= ? * usual * (1 - 1e-9)
