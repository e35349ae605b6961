-- Every line of a run, as it would be ordered. The window starts a lead time before expected_on,
-- which is later than the day after as_of if stock was counted later.
SELECT
    r.supplier, r.item, r.description, r.location, r.order_quantity, r.pack_size,
    round(r.order_quantity / nullif(r.pack_size, 0), 6) AS packs,
    r.unit_cost, round(r.order_quantity * r.unit_cost, 6) AS order_value, r.expected_on,
    r.on_hand, r.on_order, r.reorder_point, r.order_up_to,
    round(r.service_level, 4) AS service_level, round(r.fill_rate, 4) AS fill_rate,
    r.flags, r.reason, r.as_of, r.run_id, r.item_id, r.location_id, s.id AS supplier_id,
    coalesce(
        r.expected_on - ceil(r.lead_time_days - 1e-6)::INTEGER,
        (r.as_of + ('1 ' || runs.period)::INTERVAL)::DATE
    ) AS ordered_on,
    CASE WHEN r.order_quantity > 0 THEN greatest(p.order_on - ordered_on, 0)::INTEGER END AS wait_days,
    r.supply, NULL::INTEGER AS source_id,
    r.policy = 'newsvendor' AS is_perishable,
    coalesce(list_contains(string_split(r.flags, ','), 'depot'), false) AS is_depot,
    coalesce(list_contains(string_split(r.flags, ','), 'review'), false) AS needs_review
FROM _store.recommendations AS r
JOIN _store.runs USING (run_id)
LEFT JOIN _store.codes AS s ON s.kind = 'supplier' AND s.code = r.supplier
LEFT JOIN (
    SELECT run_id, item, location, min(order_on) AS order_on FROM _store.planned_orders GROUP BY ALL
) AS p USING (run_id, item, location)
WHERE r.run_id = $run
ORDER BY lower(r.supplier) NULLS LAST, r.location, r.item
