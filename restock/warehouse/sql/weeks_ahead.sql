-- Planned purchases by week, counted from the first of them.
SELECT
    first_day + (date - first_day)::INTEGER // 7 * 7 AS week,
    count(*) AS lines, sum(quantity) AS units, sum(value) AS value
FROM (SELECT *, min(date) OVER () AS first_day FROM planned_orders)
GROUP BY week
ORDER BY week
