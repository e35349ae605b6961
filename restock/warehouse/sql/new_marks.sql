SELECT
    run_id AS marked_run, item_id, location_id, supplier_id, quantity, ordered_on, expected_on,
    least(ordered_on, ?::DATE) AS earliest_on
FROM lines
WHERE quantity > 0 AND NOT EXISTS (
    FROM _store.marked_orders AS m
    WHERE m.marked_run = lines.run_id AND m.item_id = lines.item_id AND m.location_id = lines.location_id
)
