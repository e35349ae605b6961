-- What the other views say of each line of the current run.
WITH expiring AS (
    SELECT
        item, location, round(sum(expected_waste), 3) AS expiring_units,
        round(sum(value), 2) AS expiring_value, min(expires_on) AS expires_on
    FROM expiring_stock
    GROUP BY ALL
),
overrides AS (
    SELECT
        item, location, count(*)::INTEGER AS overrides_judged,
        count(*) FILTER (beat_forecast)::INTEGER AS overrides_won
    FROM override_record
    WHERE sold IS NOT NULL
    GROUP BY ALL
)
SELECT * EXCLUDE (supplier)
FROM (SELECT item, location, CASE WHEN supply = 'buy' THEN supplier END AS supplier FROM recommendations)
LEFT JOIN (SELECT item, location, previous_quantity, cause FROM recommendation_changes) USING (item, location)
LEFT JOIN (SELECT item, location, in_stock_share, lost_units, lost_value FROM lost_sales) USING (item, location)
LEFT JOIN expiring USING (item, location)
LEFT JOIN overrides USING (item, location)
LEFT JOIN (SELECT supplier, round(on_time, 3) AS supplier_on_time FROM supplier_performance) USING (supplier)
