-- Each cell as stored and as it is in the file. An unknown quantity never replaces a known one.
CREATE OR REPLACE TEMP TABLE cells AS
WITH sides AS (
    SELECT item_id, location_id, date, quantity, customer_id, order_code, second, price, false AS is_new
    FROM _store.sales WHERE {scope}
    UNION ALL
    SELECT item_id, location_id, date, quantity, customer_id, order_code, second, price, true
    FROM incoming
),
hashed AS (
    SELECT *,
        hash(hash(quantity), customer_id, order_code, second, price) AS print,
        CASE WHEN order_code IS NOT NULL THEN hash(lower(order_code)) END AS order_print
    FROM sides
),
totals AS (
    SELECT
        item_id, location_id, date,
        count(CASE WHEN NOT is_new THEN 1 END) AS old_rows,
        count(CASE WHEN is_new THEN 1 END) AS new_rows,
        sum(CASE WHEN NOT is_new THEN quantity END) AS old_total,
        sum(CASE WHEN is_new THEN quantity END) AS new_total,
        min(CASE WHEN NOT is_new THEN order_print END) AS old_order,
        min(CASE WHEN is_new THEN order_print END) AS new_order,
        sum(CASE WHEN is_new THEN (print >> 1)::BIGINT ELSE -(print >> 1)::BIGINT END) AS imbalance
    FROM hashed
    GROUP BY item_id, location_id, date
)
SELECT
    item_id, location_id, date, old_rows, new_rows, old_total, new_total,
    coalesce(old_order <> new_order, false) AS has_other_orders,
    (imbalance <> 0 OR old_rows <> new_rows)
        AND ({whole} OR old_rows = 0 OR new_total IS NOT NULL) AS is_changed
FROM totals
