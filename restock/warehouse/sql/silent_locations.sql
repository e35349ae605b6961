WITH days AS (
    SELECT location_id, date, rows, date - lag(date) OVER (PARTITION BY location_id ORDER BY date) AS step
    FROM _store.traffic
    WHERE date BETWEEN $first AND $last AND listed > 0
),
locations AS (
    SELECT
        location_id, max(date) AS last, max(step) AS longest,
        sum(rows) / (max(date) - min(date) + min(step)) AS daily
    FROM days
    GROUP BY location_id
    HAVING count(*) >= 3
)
SELECT code, last
FROM locations
JOIN _store.codes ON kind = 'location' AND id = location_id
CROSS JOIN (SELECT max(date) AS latest FROM days)
WHERE latest - last >= longest AND daily * (latest - last) >= $expected
ORDER BY last, code
