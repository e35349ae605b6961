CREATE VIEW recommendation_changes AS
WITH previous AS (
    SELECT max(run_id) AS run_id FROM _store.runs
    WHERE NOT is_history AND run_id < (FROM _store.current_run)
),
advice AS (
    SELECT
        *,
        on_hand - coalesce(backorders, 0) AS stock,
        CASE WHEN policy = 'newsvendor' THEN 0 ELSE lead_time_days END
            + greatest(review_days, 1) AS days
    FROM _store.recommendations
),
parts AS (
    SELECT
        coalesce(n.item, o.item) AS item, coalesce(n.location, o.location) AS location,
        coalesce(n.supplier, o.supplier) AS supplier, coalesce(n.supply, o.supply) AS supply,
        o.order_quantity AS previous_quantity, n.order_quantity,
        round(coalesce(n.order_quantity, 0) - coalesce(o.order_quantity, 0), 6) AS change,
        coalesce(n.unit_cost, o.unit_cost) AS unit_cost,
        n.run_id IS NULL AS is_gone, o.run_id IS NULL AS is_new,
        round(n.demand_mean - o.demand_mean * n.days / o.days, 3) AS from_forecast,
        round(o.demand_mean * (n.days / o.days - 1), 3) AS from_lead_time,
        round(n.safety_stock - o.safety_stock, 3) AS from_safety_stock,
        round(o.stock - n.stock, 3) AS from_stock,
        round(o.on_order - n.on_order, 3) AS from_on_order,
        list_has_any(
            string_split(concat(n.flags, ',', o.flags), ','),
            ['budget', 'held_back', 'topped_up', 'joined', 'rationed', 'max_stock', 'inactive']
        ) AS is_ruled
    FROM (FROM advice WHERE run_id = (FROM _store.current_run)) AS n
    FULL JOIN (FROM advice WHERE run_id = (FROM previous)) AS o USING (item_id, location_id)
    WHERE (FROM previous) IS NOT NULL
),
pulls AS (
    SELECT
        *,
        [from_stock, from_on_order, from_forecast, from_lead_time, from_safety_stock] AS pull,
        CASE WHEN change > 0 THEN list_max(pull) ELSE list_min(pull) END AS strongest,
        list_sum(pull) AS net
    FROM parts
    WHERE change <> 0
)
SELECT
    item, location, supplier, supply, previous_quantity, order_quantity, change,
    round(change * unit_cost, 6) AS value_change,
    CASE
        WHEN is_new THEN 'new_line'
        WHEN is_gone THEN 'dropped_line'
        WHEN (previous_quantity IS NULL) <> (order_quantity IS NULL) THEN 'stock'
        -- Together the five point the other way, or explain under half of a change that a rule made.
        WHEN net * change <= 0 OR is_ruled AND abs(net) < abs(change) / 2 THEN 'order_rules'
        ELSE ['stock', 'on_order', 'forecast', 'lead_time', 'safety_stock'][list_position(pull, strongest)]
    END AS cause,
    from_stock, from_on_order, from_forecast, from_lead_time, from_safety_stock,
    (FROM previous) AS previous_run_id, (FROM _store.current_run) AS run_id
FROM pulls
ORDER BY abs(value_change) DESC NULLS LAST, abs(change) DESC, item, location;

COMMENT ON VIEW recommendation_changes IS 'One row per line whose order differs from the run before, largest first. The from_ columns move the need; packs, minimums and budgets then shape the order, so they need not add up to change.';
COMMENT ON COLUMN recommendation_changes.item IS 'The item.';
COMMENT ON COLUMN recommendation_changes.location IS 'The location.';
COMMENT ON COLUMN recommendation_changes.supplier IS 'Its supplier, where known.';
COMMENT ON COLUMN recommendation_changes.supply IS 'buy, or transfer from another location.';
COMMENT ON COLUMN recommendation_changes.previous_quantity IS 'The order that the run before advised.';
COMMENT ON COLUMN recommendation_changes.order_quantity IS 'The order advised now.';
COMMENT ON COLUMN recommendation_changes.change IS 'The difference, in units.';
COMMENT ON COLUMN recommendation_changes.value_change IS 'The difference at unit cost.';
COMMENT ON COLUMN recommendation_changes.cause IS 'The main one: stock, on_order, forecast, lead_time, safety_stock, order_rules, new_line or dropped_line.';
COMMENT ON COLUMN recommendation_changes.from_stock IS 'Units more needed because on hand less backorders fell; negative if it rose.';
COMMENT ON COLUMN recommendation_changes.from_on_order IS 'Units more needed because less is on order.';
COMMENT ON COLUMN recommendation_changes.from_forecast IS 'Units more needed because demand per day is forecast higher.';
COMMENT ON COLUMN recommendation_changes.from_lead_time IS 'Units more needed because lead time plus review grew.';
COMMENT ON COLUMN recommendation_changes.from_safety_stock IS 'Units more needed because safety stock grew.';
COMMENT ON COLUMN recommendation_changes.previous_run_id IS 'The run before; see runs.';
COMMENT ON COLUMN recommendation_changes.run_id IS 'The current run.';
