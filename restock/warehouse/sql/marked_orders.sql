SELECT
    item_id, location_id, supplier_id, quantity, ordered_on, expected_on, true AS marked,
    coalesce((SELECT last_load_id FROM _store.runs WHERE run_id = marked_run), 0) AS after_load
FROM _store.marked_orders
WHERE marked_run < $run
    AND coalesce(unmarked_after >= $run, true)
    AND coalesce(closed_by > $last, true)
    AND coalesce(ordered_on <= $cutoff::DATE, true)
ORDER BY ALL
