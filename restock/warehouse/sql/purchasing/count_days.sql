-- For each count, the last day of sales known to the first plan that used it, and the days that one
-- sales row covers. Sales that are loaded after a count, but before that plan, came with it.
WITH spacing AS (
    SELECT coalesce(min(step), 1)::INTEGER AS days, max(date) AS last_sale
    FROM (
        SELECT date, date - lag(date) OVER (ORDER BY date) AS step
        FROM (SELECT DISTINCT date FROM _store.traffic WHERE listed > 0 AND date <= $last_sale::DATE)
    )
),
counts AS (
    SELECT
        load_id, last_date AS load_date,
        (SELECT min(last_load_id) FROM _store.runs WHERE last_load_id >= l.load_id) AS planned_with
    FROM _store.loads AS l
    WHERE kind = 'stock' AND load_id IN (SELECT load_id FROM wanted)
),
horizons AS (
    SELECT
        *,
        (
            SELECT max(last_date) FROM _store.loads AS s
            WHERE kind = 'sales' AND undone_at IS NULL AND coalesce(s.load_id <= planned_with, true)
        ) AS last_known
    FROM counts
)
SELECT
    load_id, load_date, days AS row_days,
    CASE
        WHEN days >= 28 THEN (least(last_known, last_sale) + INTERVAL 1 MONTH)::DATE - 1
        ELSE least(last_known, last_sale) + days - 1
    END AS sold_through
FROM horizons, spacing
