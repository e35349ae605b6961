-- The approved orders that are open, and the $recent latest that are not.
WITH orders AS (
    SELECT
        order_code, any_value(supplier) AS supplier, any_value(location) AS location,
        any_value(supply) AS supply, count(*) AS lines, sum(value) AS value,
        min(ordered_on) AS ordered_on, sum(outstanding) AS outstanding,
        coalesce(min(expected_on) FILTER (outstanding > 0), min(expected_on)) AS expected_on,
        CASE
            WHEN sum(outstanding) > 0 AND sum(received) > 0 THEN 'part_received'
            WHEN sum(outstanding) > 0 THEN 'open'
            WHEN bool_or(status = 'listed') THEN 'listed'
            WHEN sum(received) > 0 THEN 'received'
            ELSE 'cancelled'
        END AS status
    FROM purchase_orders
    GROUP BY order_code
)
FROM orders
QUALIFY outstanding > 0
    OR row_number() OVER (PARTITION BY outstanding > 0 ORDER BY ordered_on DESC, order_code DESC) <= $recent
ORDER BY outstanding = 0, CASE WHEN outstanding > 0 THEN expected_on END, ordered_on DESC, order_code
