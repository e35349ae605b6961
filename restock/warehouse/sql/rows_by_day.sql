-- The rows that some loads had on each day, before one load replaced any of them.
SELECT date, count(*) AS earlier
FROM (
    SELECT date, location_id, load_id FROM _store.sales
    UNION ALL
    SELECT date, location_id, load_id FROM _store.replaced_sales WHERE replaced_by = $load
)
WHERE date BETWEEN $first AND $last
    AND load_id IN (SELECT unnest($loads))
    AND location_id IN (SELECT unnest($locations))
GROUP BY date
