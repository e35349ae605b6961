-- Approved lines as run $run knew them: what was still open, and the deliveries that were recorded.
WITH events AS (
    FROM _store.purchase_events WHERE after_run < $run
),
lines AS (
    SELECT l.*, quantity - coalesce(closed, 0) AS outstanding
    FROM _store.purchase_lines AS l
    LEFT JOIN (
        SELECT line_id, sum(quantity) AS closed FROM events
        WHERE kind = 'cancelled' OR coalesce(date <= $cutoff::DATE, true)
        GROUP BY line_id
    ) USING (line_id)
    ANTI JOIN (FROM events WHERE kind = 'listed') USING (line_id)
    WHERE after_run < $run AND coalesce(ordered_on <= $cutoff::DATE, true)
),
in_files AS (
    SELECT item_id, location_id, received_on AS date FROM _store.orders
    WHERE received_on IS NOT NULL AND load_id <= $last
)
SELECT
    item_id, location_id, supplier_id, order_code, round(outstanding, 6) AS quantity, ordered_on,
    expected_on, NULL::DATE AS received_on, true AS marked, is_agreed, after_load
FROM lines
WHERE outstanding > 1e-6
UNION ALL
SELECT
    item_id, location_id, supplier_id, order_code, e.quantity,
    least(ordered_on + coalesce(wait_days, 0), date), expected_on, date, false, is_agreed, l.after_load
FROM lines AS l
JOIN events AS e USING (line_id)
ANTI JOIN in_files USING (item_id, location_id, date)
WHERE kind = 'received' AND is_timed AND source_id IS NULL AND coalesce(date <= $cutoff::DATE, true)
ORDER BY ALL
