-- The rules that changed each line's quantity, for the current run alone.
CREATE TABLE _store.traces (
    run_id INTEGER NOT NULL,
    item_id INTEGER NOT NULL,
    location_id INTEGER NOT NULL,
    position TINYINT NOT NULL,
    rule VARCHAR NOT NULL,
    quantity DOUBLE NOT NULL, -- the running quantity after the rule
    parameter DOUBLE
);

-- Format 1 kept no trace. Its current run gets the steps that its stored figures show.
INSERT INTO _store.traces
SELECT run_id, item_id, location_id, step.*
FROM (
    SELECT
        *,
        demand_mean + safety_stock AS needed,
        CASE WHEN order_quantity IS NOT NULL THEN needed - coalesce(on_hand, 0) END AS less_stock,
        less_stock + coalesce(backorders, 0) - on_order AS gap
    FROM _store.recommendations
    WHERE run_id = (FROM _store.current_run)
),
LATERAL (
    VALUES
        (0, 'demand', demand_mean, lead_time_days + review_days),
        (1, 'safety_stock', needed, NULL),
        (2, 'on_hand', less_stock, NULL),
        (3, 'backorders', gap + on_order, NULL),
        (4, 'on_order', gap, NULL),
        (5, 'surplus', CASE WHEN gap < 0 THEN 0 END, NULL),
        (6, 'untraced', coalesce(order_quantity, order_up_to), NULL)
) AS step (position, rule, quantity, parameter)
WHERE step.quantity IS NOT NULL;
