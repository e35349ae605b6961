CREATE OR REPLACE VIEW open_orders AS
WITH standing AS (
    SELECT load_id, location_ids, is_whole FROM _store.loads WHERE kind = 'orders' AND undone_at IS NULL
),
named AS (
    SELECT load_id, unnest(location_ids) AS location_id
    FROM standing
    WHERE load_id >= (SELECT coalesce(max(load_id), 0) FROM standing WHERE is_whole)
),
lines AS (
    SELECT
        item_id, location_id, supplier_id, order_code, quantity, ordered_on, expected_on,
        load_id, NULL::INTEGER AS run_id, NULL::VARCHAR AS source
    FROM _store.orders
    JOIN (SELECT location_id, max(load_id) AS load_id FROM named GROUP BY location_id) AS latest
        USING (location_id, load_id)
    WHERE received_on IS NULL AND quantity > 0
    UNION ALL
    SELECT
        item_id, location_id, supplier_id,
        CASE WHEN origin <> 'format 1' THEN order_code END, -- no supplier was given those numbers
        outstanding, ordered_on, expected_on, NULL, advised_run,
        CASE WHEN source_id IS NOT NULL THEN supplier END
    FROM _store.purchase_states
    WHERE outstanding > 0
)
SELECT
    i.code AS item, p.code AS location, coalesce(o.source, s.code) AS supplier, o.order_code,
    o.quantity, o.ordered_on, o.expected_on, o.run_id IS NOT NULL AS is_marked, o.load_id, o.run_id
FROM lines AS o
JOIN (SELECT id, code FROM _store.codes WHERE kind = 'item') AS i ON i.id = o.item_id
JOIN (SELECT id, code FROM _store.codes WHERE kind = 'location') AS p ON p.id = o.location_id
LEFT JOIN (SELECT id, code FROM _store.codes WHERE kind = 'supplier') AS s ON s.id = o.supplier_id;

COMMENT ON VIEW open_orders IS 'One row per open order line in force: listed in an orders file, approved, or marked by export. A stock file''s on_order is not among them.';
COMMENT ON COLUMN open_orders.item IS 'The item.';
COMMENT ON COLUMN open_orders.location IS 'The location that awaits it.';
COMMENT ON COLUMN open_orders.supplier IS 'The supplier, where the line names one; for an approved transfer, the location that ships it.';
COMMENT ON COLUMN open_orders.order_code IS 'The purchase order, where known.';
COMMENT ON COLUMN open_orders.quantity IS 'Units awaited, even if too long overdue for a plan to count on.';
COMMENT ON COLUMN open_orders.ordered_on IS 'When it was ordered, where known.';
COMMENT ON COLUMN open_orders.expected_on IS 'When it is due, where known.';
COMMENT ON COLUMN open_orders.is_marked IS 'Whether it is known only from approve or export --mark-ordered.';
COMMENT ON COLUMN open_orders.load_id IS 'The load that listed it; NULL if it is approved or marked.';
COMMENT ON COLUMN open_orders.run_id IS 'The run whose line was approved or marked; NULL if it is listed.';
