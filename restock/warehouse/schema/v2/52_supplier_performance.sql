CREATE VIEW supplier_performance AS
WITH today AS (
    SELECT max(date) AS day FROM _store.traffic WHERE listed > 0 AND date <= current_date
),
costs AS (
    SELECT item_id, location_id, unit_cost
    FROM _store.recommendations WHERE run_id = (FROM _store.current_run)
),
-- The parts of each line of an orders file: what came, and what is still awaited.
parts AS (
    SELECT
        s.code AS supplier, item_id, location_id, order_code, quantity, ordered_on, expected_on,
        received_on
    FROM _store.orders
    LEFT JOIN (FROM _store.codes WHERE kind = 'supplier') AS s ON s.id = supplier_id
    WHERE received_on IS NOT NULL AND replaced_by IS NULL
    UNION ALL
    SELECT o.supplier, i.id, p.id, o.order_code, o.quantity, o.ordered_on, o.expected_on, NULL
    FROM open_orders AS o
    JOIN (FROM _store.codes WHERE kind = 'item') AS i ON i.code = o.item
    JOIN (FROM _store.codes WHERE kind = 'location') AS p ON p.code = o.location
    WHERE NOT o.is_marked
),
recorded AS (
    SELECT line_id, min(date) AS first_on, arg_min(quantity, date) AS first_quantity
    FROM (
        SELECT line_id, date, sum(quantity) AS quantity
        FROM _store.purchase_events WHERE kind = 'received' AND is_timed GROUP BY ALL
    )
    GROUP BY line_id
),
lines AS (
    SELECT
        supplier, min(coalesce(ordered_on, received_on)) AS ordered_on,
        min(expected_on) AS expected_on, min(received_on) AS first_on,
        CASE WHEN count(received_on) > 0 AND coalesce(order_code, min(ordered_on)::VARCHAR) IS NOT NULL
            THEN count(received_on) = count(*) AND min(received_on) = max(received_on)
        END AS is_full,
        sum(quantity * unit_cost) AS value,
        sum(quantity * unit_cost) FILTER (received_on IS NULL) AS open_value,
        count(received_on) < count(*) AS is_open
    FROM parts LEFT JOIN costs USING (item_id, location_id)
    GROUP BY
        supplier, item_id, location_id, order_code,
        CASE WHEN order_code IS NULL THEN coalesce(ordered_on, received_on, expected_on) END
    UNION ALL
    SELECT
        supplier, ordered_on, expected_on, first_on, first_quantity >= quantity - 1e-6,
        (outstanding + received) * unit_cost, outstanding * unit_cost, outstanding > 0
    FROM _store.purchase_states LEFT JOIN recorded USING (line_id)
    WHERE source_id IS NULL AND NOT is_listed AND outstanding + received > 0
),
past AS (
    SELECT
        supplier,
        count(*) AS lines,
        count(first_on) AS delivered_lines,
        avg((first_on <= expected_on)::INTEGER) AS on_time,
        avg(is_full::INTEGER) AS in_full,
        avg(((first_on <= expected_on)::INTEGER * is_full::INTEGER)) AS on_time_in_full,
        avg(first_on - expected_on) FILTER (first_on > expected_on) AS days_late,
        count(*) FILTER (is_open) AS open_lines,
        count(*) FILTER (is_open AND expected_on <= day) AS overdue_lines,
        sum(open_value) AS open_value,
        sum(value) FILTER (coalesce(ordered_on > day - 365, true)) AS spend
    FROM lines, today
    GROUP BY supplier
),
ahead AS (
    SELECT supplier, sum(value) AS planned_spend
    FROM _store.planned_orders WHERE run_id = (FROM _store.current_run) GROUP BY supplier
)
SELECT
    coalesce(past.supplier, ahead.supplier) AS supplier,
    coalesce(lines, 0) AS lines, coalesce(delivered_lines, 0) AS delivered_lines,
    on_time, in_full, on_time_in_full, days_late,
    coalesce(open_lines, 0) AS open_lines, coalesce(overdue_lines, 0) AS overdue_lines,
    open_value, spend, planned_spend
FROM past FULL JOIN ahead ON past.supplier IS NOT DISTINCT FROM ahead.supplier
WHERE lower(coalesce(past.supplier, '')) NOT IN (SELECT key FROM _store.codes WHERE kind = 'location')
ORDER BY spend DESC NULLS LAST, planned_spend DESC NULLS LAST, 1;

COMMENT ON VIEW supplier_performance IS 'One row per supplier, from approved orders and orders files. Inferred receipts have no true date, and count only toward spend.';
COMMENT ON COLUMN supplier_performance.supplier IS 'The supplier; NULL for orders that name none.';
COMMENT ON COLUMN supplier_performance.lines IS 'Order lines, without the cancelled ones.';
COMMENT ON COLUMN supplier_performance.delivered_lines IS 'Lines with a dated delivery, on which the next four columns rest.';
COMMENT ON COLUMN supplier_performance.on_time IS 'The share whose first delivery came by the due date; NULL without due dates.';
COMMENT ON COLUMN supplier_performance.in_full IS 'The share that came whole in one delivery.';
COMMENT ON COLUMN supplier_performance.on_time_in_full IS 'The share that did both.';
COMMENT ON COLUMN supplier_performance.days_late IS 'The mean delay of the late lines.';
COMMENT ON COLUMN supplier_performance.open_lines IS 'Lines still awaited.';
COMMENT ON COLUMN supplier_performance.overdue_lines IS 'Those of them that were due by the last day of sales.';
COMMENT ON COLUMN supplier_performance.open_value IS 'The value of what is awaited.';
COMMENT ON COLUMN supplier_performance.spend IS 'The value ordered in the last 365 days. Lines of orders files are priced at today''s unit cost.';
COMMENT ON COLUMN supplier_performance.planned_spend IS 'The value of its planned_orders.';
