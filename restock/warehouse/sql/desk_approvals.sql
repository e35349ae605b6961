-- For each item and route: its latest approved line, its supplier's latest line that the run already
-- counts, and the orders that stand for the run's own advice. `source` is empty for a purchase.
WITH lines AS (
    SELECT
        *,
        CASE WHEN source_id IS NULL THEN '' ELSE supplier END AS source,
        after_run >= $run AND cancelled < quantity AS stands
    FROM _store.purchase_states
)
SELECT
    item, location, source,
    coalesce(arg_max(supplier, line_id), '') AS supplier,
    max(line_id) AS last_line,
    max(line_id) FILTER (after_run < $run) AS last_counted_line,
    max(order_code) FILTER (stands) AS approved_in,
    sum(quantity - cancelled) FILTER (stands) AS approved_quantity
FROM lines
GROUP BY item, location, source
