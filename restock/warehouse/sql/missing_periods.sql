WITH outages AS (
    SELECT item_id, location_id, date, arg_max_null(hours_out, load_id) AS hours_out,
        arg_max_null(hours_open, load_id) AS hours_open
    FROM _store.availability
    WHERE {conditions}
    GROUP BY item_id, location_id, date
    HAVING NOT arg_max(in_stock, load_id)
)
SELECT *, (SELECT max(hours_out) FROM _store.availability) AS longest_out, false AS is_blank
FROM outages
UNION ALL BY NAME
SELECT DISTINCT item_id, location_id, date, true AS is_blank
FROM _store.sales WHERE {conditions} AND quantity IS NULL
ORDER BY ALL
