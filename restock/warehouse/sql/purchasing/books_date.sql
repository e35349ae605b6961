-- The day that the sales and counts have reached, and the days between two dates of sales.
WITH days AS (
    SELECT date, date - lag(date) OVER (ORDER BY date) AS step
    FROM (SELECT DISTINCT date FROM _store.traffic WHERE listed > 0 AND date <= $last_sale::DATE)
)
SELECT
    greatest(
        CASE
            WHEN min(step) >= 28 THEN (max(date) + INTERVAL 1 MONTH)::DATE
            ELSE max(date) + coalesce(min(step), 1)::INTEGER
        END,
        (SELECT arg_max_null(last_date, load_id) FROM _store.loads WHERE kind = 'stock' AND undone_at IS NULL)
    ),
    coalesce(min(step), 1)
FROM days
