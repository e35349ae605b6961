-- A line never changes once it is approved. No column is called run_id, because an order must
-- outlive the pruning of its run.
CREATE TABLE _store.purchase_lines (
    line_id INTEGER NOT NULL,
    order_code VARCHAR NOT NULL,
    origin VARCHAR NOT NULL, -- approval, export, or format 1
    item_id INTEGER NOT NULL,
    location_id INTEGER NOT NULL,
    supplier_id INTEGER,
    source_id INTEGER, -- the location that ships a transfer
    quantity DOUBLE NOT NULL,
    recommended DOUBLE,
    unit_cost DOUBLE,
    pack_size DOUBLE,
    description VARCHAR,
    supplier_item VARCHAR,
    purchase_unit VARCHAR,
    purchase_factor DOUBLE,
    stock_unit VARCHAR,
    ordered_on DATE NOT NULL,
    wait_days INTEGER, -- from ordered_on to the supplier's order day
    expected_on DATE,
    is_agreed BOOLEAN, -- the buyer gave expected_on, which else follows from the lead time
    earliest_on DATE NOT NULL, -- an order dated before this cannot be the same one
    advised_run INTEGER NOT NULL,
    after_run INTEGER NOT NULL, -- the latest run at approval: only later ones count the line
    after_load INTEGER NOT NULL, -- the latest load at approval
    list_hash VARCHAR, -- of an approved list that names no run
    is_perishable BOOLEAN,
    is_depot BOOLEAN,
    -- The count in force at approval, from which later ones show whether the line came.
    base_load INTEGER,
    base_date DATE,
    base_through DATE, -- the last day whose sales it reflects
    base_stock DOUBLE, -- on hand less backorders
    base_listed DOUBLE -- open in orders files
);

CREATE TABLE _store.purchase_events (
    line_id INTEGER NOT NULL,
    -- received: recorded by a person. inferred: from a count, and negative once a person records
    -- the same goods. listed: an orders file has taken the line over. cancelled.
    kind VARCHAR NOT NULL,
    quantity DOUBLE NOT NULL,
    date DATE,
    is_timed BOOLEAN, -- the date is good enough to learn a lead time from
    after_run INTEGER NOT NULL,
    after_load INTEGER NOT NULL, -- a count loaded later than this may hold the goods
    load_id INTEGER, -- the load whose undoing takes the event back
    is_final BOOLEAN -- an inference that a person has since built on
);

INSERT INTO _store.purchase_lines BY NAME
SELECT
    m.rowid + 1 AS line_id,
    printf('PO-%05d', dense_rank() OVER (ORDER BY marked_run, m.supplier_id, m.location_id)) AS order_code,
    'format 1' AS origin,
    m.item_id, m.location_id, m.supplier_id, m.quantity, m.quantity AS recommended,
    r.unit_cost, r.pack_size, r.description, m.ordered_on, m.expected_on, m.earliest_on,
    marked_run AS advised_run, marked_run AS after_run, coalesce(runs.last_load_id, 0) AS after_load,
    r.policy = 'newsvendor' AS is_perishable,
    list_contains(string_split(r.flags, ','), 'depot') AS is_depot,
    (
        SELECT max(load_id) FROM _store.loads AS l
        WHERE kind = 'stock' AND undone_at IS NULL AND load_id <= runs.last_load_id
            AND list_contains(l.location_ids, m.location_id)
    ) AS base_load,
    m.ordered_on - 1 AS base_through,
    r.on_hand - coalesce(r.backorders, 0) AS base_stock
FROM _store.marked_orders AS m
LEFT JOIN _store.runs AS runs ON runs.run_id = marked_run
LEFT JOIN _store.recommendations AS r
    ON r.run_id = marked_run AND r.item_id = m.item_id AND r.location_id = m.location_id;

INSERT INTO _store.purchase_events BY NAME
SELECT
    m.rowid + 1 AS line_id,
    CASE WHEN l.kind = 'orders' THEN 'listed' ELSE 'inferred' END AS kind,
    quantity,
    coalesce(l.last_date, l.sales_until) AS date,
    (
        SELECT greatest(max(run_id), marked_run) FROM _store.runs WHERE last_load_id < closed_by
    ) AS after_run,
    closed_by - 1 AS after_load,
    closed_by AS load_id,
    true AS is_final
FROM _store.marked_orders AS m JOIN _store.loads AS l ON l.load_id = closed_by
WHERE unmarked_after IS NULL;

INSERT INTO _store.purchase_events BY NAME
SELECT rowid + 1 AS line_id, 'cancelled' AS kind, quantity, unmarked_after AS after_run, 0 AS after_load
FROM _store.marked_orders
WHERE unmarked_after IS NOT NULL;

DROP TABLE _store.marked_orders;

CREATE VIEW _store.purchase_states AS
WITH totals AS (
    SELECT
        line_id,
        sum(quantity) FILTER (kind IN ('received', 'inferred')) AS received,
        sum(quantity) FILTER (kind = 'inferred') AS inferred,
        sum(quantity) FILTER (kind = 'cancelled') AS cancelled,
        bool_or(kind = 'listed') AS is_listed,
        max(date) FILTER (kind IN ('received', 'inferred')) AS received_on
    FROM _store.purchase_events
    GROUP BY line_id
)
SELECT
    l.*, i.code AS item, p.code AS location, coalesce(f.code, s.code) AS supplier,
    round(coalesce(t.received, 0), 6) AS received,
    round(coalesce(t.inferred, 0), 6) AS inferred,
    round(coalesce(t.cancelled, 0), 6) AS cancelled,
    coalesce(t.is_listed, false) AS is_listed,
    t.received_on,
    CASE
        WHEN t.is_listed THEN 0
        ELSE greatest(round(l.quantity - coalesce(t.received, 0) - coalesce(t.cancelled, 0), 6), 0)
    END AS outstanding
FROM _store.purchase_lines AS l
LEFT JOIN totals AS t USING (line_id)
LEFT JOIN (FROM _store.codes WHERE kind = 'item') AS i ON i.id = l.item_id
LEFT JOIN (FROM _store.codes WHERE kind = 'location') AS p ON p.id = l.location_id
LEFT JOIN (FROM _store.codes WHERE kind = 'location') AS f ON f.id = l.source_id
LEFT JOIN (FROM _store.codes WHERE kind = 'supplier') AS s ON s.id = l.supplier_id;

CREATE VIEW purchase_orders AS
SELECT
    order_code, supplier, location, item, quantity, recommended, received,
    CASE
        WHEN is_listed THEN 'listed'
        WHEN outstanding > 0 AND received > 0 THEN 'part_received'
        WHEN outstanding > 0 THEN 'open'
        WHEN received > 0 THEN 'received'
        ELSE 'cancelled'
    END AS status,
    ordered_on, expected_on, received_on, outstanding, cancelled, inferred,
    CASE WHEN source_id IS NULL THEN 'buy' ELSE 'transfer' END AS supply,
    description, supplier_item, stock_unit, purchase_unit, purchase_factor, pack_size, unit_cost,
    round((quantity - cancelled) * unit_cost, 6) AS value,
    advised_run AS run_id
FROM _store.purchase_states
ORDER BY line_id;

COMMENT ON VIEW purchase_orders IS 'One row per line that was approved, or marked by export. Transfers are among them.';
COMMENT ON COLUMN purchase_orders.order_code IS 'The order: PO-00001, or TR-00001 for a transfer.';
COMMENT ON COLUMN purchase_orders.supplier IS 'The supplier, where known; for a transfer, the location that ships it.';
COMMENT ON COLUMN purchase_orders.location IS 'The location that gets it.';
COMMENT ON COLUMN purchase_orders.item IS 'The item.';
COMMENT ON COLUMN purchase_orders.quantity IS 'Units approved.';
COMMENT ON COLUMN purchase_orders.recommended IS 'Units advised; NULL if the run had no such line.';
COMMENT ON COLUMN purchase_orders.received IS 'Units that came, recorded or inferred.';
COMMENT ON COLUMN purchase_orders.status IS 'open, part_received, received, cancelled, or listed once an orders file has taken its place.';
COMMENT ON COLUMN purchase_orders.ordered_on IS 'The date of the order.';
COMMENT ON COLUMN purchase_orders.expected_on IS 'When it is due.';
COMMENT ON COLUMN purchase_orders.received_on IS 'The latest receipt, or the count that showed it.';
COMMENT ON COLUMN purchase_orders.outstanding IS 'Units still awaited; 0 for a listed line.';
COMMENT ON COLUMN purchase_orders.cancelled IS 'Units cancelled.';
COMMENT ON COLUMN purchase_orders.inferred IS 'The part of received that nobody recorded.';
COMMENT ON COLUMN purchase_orders.supply IS 'buy, or transfer from another location.';
COMMENT ON COLUMN purchase_orders.description IS 'What the item is.';
COMMENT ON COLUMN purchase_orders.supplier_item IS 'The supplier''s code for the item, where known.';
COMMENT ON COLUMN purchase_orders.stock_unit IS 'The unit that quantities count, where known.';
COMMENT ON COLUMN purchase_orders.purchase_unit IS 'The unit in which the supplier sells, where known.';
COMMENT ON COLUMN purchase_orders.purchase_factor IS 'The units in one purchase_unit, where known.';
COMMENT ON COLUMN purchase_orders.pack_size IS 'The units in a pack, where known.';
COMMENT ON COLUMN purchase_orders.unit_cost IS 'The cost of one unit at approval, where known.';
COMMENT ON COLUMN purchase_orders.value IS 'quantity less cancelled, times unit_cost.';
COMMENT ON COLUMN purchase_orders.run_id IS 'The run that advised it, which may have been pruned since.';
