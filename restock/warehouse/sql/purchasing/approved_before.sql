-- For each row of `lines`, the orders that already stand for it: those of the same item and route
-- that its run did not count, or those still open that came from the very same list.
SELECT l.row, string_agg(DISTINCT s.order_code, ', ' ORDER BY s.order_code) AS approved_in,
    sum(s.quantity - s.cancelled) AS approved_quantity, arg_max(s.supplier_id, s.line_id) AS approved_from
FROM lines AS l
JOIN _store.purchase_states AS s
    ON s.item_id = l.item_id AND s.location_id = l.location_id
    AND s.source_id IS NOT DISTINCT FROM l.source_id
WHERE s.cancelled < s.quantity
    AND (s.after_run >= l.run_id OR s.list_hash = l.list_hash AND s.outstanding > 0)
GROUP BY l.row
