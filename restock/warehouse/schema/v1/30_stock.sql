-- Every kept snapshot. _store.loads says which locations each one speaks for.
CREATE TABLE _store.stock (
    load_id INTEGER NOT NULL,
    item_id INTEGER NOT NULL,
    location_id INTEGER NOT NULL,
    on_hand DOUBLE NOT NULL,
    backorders DOUBLE,
    on_order DOUBLE,
    date DATE
);

-- Open lines are snapshots, like stock. A received line stands until a later load replaces it.
CREATE TABLE _store.orders (
    load_id INTEGER NOT NULL,
    item_id INTEGER NOT NULL,
    location_id INTEGER NOT NULL,
    supplier_id INTEGER,
    order_code VARCHAR,
    quantity DOUBLE NOT NULL,
    ordered_on DATE,
    expected_on DATE,
    received_on DATE,
    replaced_by INTEGER
);

-- No column is called run_id, because an open order must outlive the pruning of its run.
CREATE TABLE _store.marked_orders (
    marked_run INTEGER NOT NULL,
    item_id INTEGER NOT NULL,
    location_id INTEGER NOT NULL,
    supplier_id INTEGER,
    quantity DOUBLE NOT NULL,
    ordered_on DATE NOT NULL,
    expected_on DATE,
    earliest_on DATE NOT NULL, -- an order dated before this cannot be the same one
    closed_by INTEGER, -- the load that showed it, or that counted the stock after it was due
    unmarked_after INTEGER -- the latest run when `restock unmark` took it back
);
