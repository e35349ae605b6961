-- Every item that is sold, stocked, on order, listed or part of a kit.
SELECT id, key, code FROM _store.codes
WHERE kind = 'item' AND id IN (
    SELECT item_id FROM _store.series
    UNION SELECT item_id FROM _store.stock
    UNION SELECT item_id FROM _store.orders
    UNION SELECT item_id FROM _store.items
    UNION SELECT item_id FROM _store.customer_orders
    UNION SELECT unnest([item_id, component_id]) FROM _store.components
)
