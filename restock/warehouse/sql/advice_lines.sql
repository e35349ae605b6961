-- A run's lines, those that most need a planner's eye first.
SELECT
    r.* EXCLUDE (run_id, as_of),
    r.order_quantity * r.unit_cost AS order_value,
    e.excess, e.value AS excess_value, e.kind AS excess_kind, e.cover, e.last_sold
FROM _store.recommendations AS r
LEFT JOIN _store.excess_stock AS e USING (run_id, item, location)
WHERE r.run_id = $run_id AND r.item_id = coalesce($item_id, r.item_id)
ORDER BY
    coalesce(r.order_quantity > 0 OR e.excess > 0, false) DESC,
    greatest(r.order_quantity, e.excess, r.demand_mean) * r.unit_cost DESC NULLS LAST,
    greatest(r.order_quantity, e.excess, r.demand_mean) DESC,
    r.item, r.location
