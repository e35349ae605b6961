-- Open lines, with what orders files have taken over at their series since they were approved.
SELECT
    line_id, order_code, item, item_id, location_id, quantity, outstanding, received, inferred,
    ordered_on, coalesce(expected_on, ordered_on) AS expected_on,
    coalesce(is_perishable, false) AS is_perishable,
    coalesce(is_depot, false) AS is_depot,
    (item_id, location_id) IN (SELECT (item_id, location_id) FROM _store.series) AS has_sold,
    base_load, base_date, base_through,
    CASE
        WHEN base_load IN (SELECT load_id FROM _store.loads WHERE undone_at IS NULL) THEN base_stock
    END AS base_stock,
    base_listed + (
        SELECT coalesce(sum(e.quantity), 0)
        FROM _store.purchase_events AS e JOIN _store.purchase_lines AS l USING (line_id)
        WHERE kind = 'listed' AND l.item_id = s.item_id AND l.location_id = s.location_id
            AND e.load_id > s.after_load
    ) AS ever_listed
FROM _store.purchase_states AS s
WHERE outstanding > 0
