-- The goods that approved lines brought to a location or took from it, as run $run knew them.
WITH events AS (
    FROM _store.purchase_events WHERE after_run < $run
)
SELECT
    item_id, location_id, kind, e.quantity, date, e.after_load, l.after_load AS approved_after
FROM events AS e JOIN _store.purchase_lines AS l USING (line_id)
WHERE kind IN ('received', 'inferred')
UNION ALL
SELECT item_id, source_id, 'shipped', coalesce(cancelled, 0) - quantity, ordered_on, after_load, after_load
FROM _store.purchase_lines
LEFT JOIN (
    SELECT line_id, sum(quantity) AS cancelled FROM events WHERE kind = 'cancelled' GROUP BY line_id
) USING (line_id)
WHERE source_id IS NOT NULL AND after_run < $run
