SELECT
    r.supplier, r.item, r.description, r.location, r.order_quantity, r.pack_size,
    round(r.order_quantity / nullif(r.pack_size, 0), 6) AS packs,
    r.unit_cost, round(r.order_quantity * r.unit_cost, 6) AS order_value, r.expected_on,
    r.on_hand, r.on_order, r.reorder_point, r.order_up_to,
    round(r.service_level, 4) AS service_level, round(r.fill_rate, 4) AS fill_rate,
    r.flags, r.reason, r.as_of, r.run_id, r.item_id, r.location_id, s.id AS supplier_id,
    (r.as_of + ('1 ' || runs.period)::INTERVAL)::DATE AS ordered_on
FROM _store.recommendations AS r
JOIN _store.runs USING (run_id)
LEFT JOIN _store.codes AS s ON s.kind = 'supplier' AND s.code = r.supplier
WHERE r.run_id = (FROM _store.current_run) AND r.supply = 'buy'
ORDER BY lower(r.supplier) NULLS LAST, r.location, r.item
