-- What left the shelf by sale between two counts, alone or in a kit.
-- A week's or month's row is spread over its days.
WITH spans AS (
    SELECT DISTINCT item_id, location_id, base_through, through, row_days FROM lines
),
sellers AS (
    SELECT *, item_id AS sold_id, 1.0 AS factor FROM spans
    UNION ALL
    SELECT spans.*, kit_id, factor FROM spans JOIN parts USING (item_id)
),
sales AS (
    SELECT
        sellers.*, quantity * factor AS quantity, date,
        CASE WHEN row_days >= 28 THEN (date + INTERVAL 1 MONTH)::DATE ELSE date + row_days END AS next
    FROM _store.sales AS s JOIN sellers ON s.item_id = sold_id AND s.location_id = sellers.location_id
    WHERE date > $since::DATE - 31 AND date <= through
)
SELECT
    item_id, location_id, base_through,
    sum(quantity * (least(next, through + 1) - greatest(date, base_through + 1)) / (next - date)) AS sold
FROM sales
WHERE next > base_through + 1
GROUP BY ALL
