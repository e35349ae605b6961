-- Stored deliveries that the file speaks of again. A field that either side lacks matches any
-- value, so adding a column to the export does not double the history.
WITH stored AS (
    SELECT rowid AS row, * EXCLUDE (load_id, replaced_by)
    FROM _store.orders
    WHERE received_on IS NOT NULL AND replaced_by IS NULL
),
same_day AS (
    SELECT o.row
    FROM stored AS o JOIN received AS r USING (item_id, location_id, received_on)
    WHERE coalesce(r.supplier_id = o.supplier_id, true)
        AND coalesce(lower(r.order_code) = lower(o.order_code), r.ordered_on = o.ordered_on, true)
),
-- A corrected date. Before the file's first date it may be another part of a split delivery instead.
same_order AS (
    SELECT o.row
    FROM stored AS o JOIN received AS r USING (item_id, location_id)
    WHERE lower(r.order_code) = lower(o.order_code)
        AND coalesce(r.supplier_id = o.supplier_id, true)
        AND coalesce(r.ordered_on = o.ordered_on, true)
        AND o.received_on >= (SELECT min(received_on) FROM received)
)
FROM stored WHERE row IN (FROM same_day UNION FROM same_order) ORDER BY row
