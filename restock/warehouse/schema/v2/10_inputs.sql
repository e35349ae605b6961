-- Each of these tables has the columns that restock/settings/kinds.py declares for its kind.

-- on_hand is what is free to sell. The units that were taken off it are reserved, or are held
-- under the word in status. Lots with different expiry dates are separate rows.
ALTER TABLE _store.stock ADD COLUMN reserved DOUBLE;
ALTER TABLE _store.stock ADD COLUMN status VARCHAR;
ALTER TABLE _store.stock ADD COLUMN expires_on DATE;
ALTER TABLE _store.stock ADD COLUMN active BOOLEAN; -- it counts where the items do not say

-- An item has a row for each offer, and a supplier for each closure.
ALTER TABLE _store.items ADD COLUMN shelf_life DOUBLE; -- days
ALTER TABLE _store.items ADD COLUMN min_stock DOUBLE;
ALTER TABLE _store.items ADD COLUMN replaced_by_id INTEGER;
ALTER TABLE _store.items ADD COLUMN like_id INTEGER;
ALTER TABLE _store.items ADD COLUMN launch_on DATE;
ALTER TABLE _store.items ADD COLUMN last_sale_on DATE;
ALTER TABLE _store.items ADD COLUMN supplier_item VARCHAR;
ALTER TABLE _store.items ADD COLUMN stock_unit VARCHAR;
ALTER TABLE _store.items ADD COLUMN purchase_unit VARCHAR;
ALTER TABLE _store.items ADD COLUMN purchase_factor DOUBLE; -- stock units in one purchase unit
ALTER TABLE _store.items ADD COLUMN preferred BOOLEAN;

ALTER TABLE _store.locations ADD COLUMN like_id INTEGER;
ALTER TABLE _store.locations ADD COLUMN opens_on DATE;
ALTER TABLE _store.locations ADD COLUMN part_of_id INTEGER;
ALTER TABLE _store.locations ADD COLUMN country VARCHAR;
ALTER TABLE _store.locations ADD COLUMN address VARCHAR;

ALTER TABLE _store.suppliers ADD COLUMN closed_from DATE;
ALTER TABLE _store.suppliers ADD COLUMN closed_until DATE;
ALTER TABLE _store.suppliers ADD COLUMN email VARCHAR;
ALTER TABLE _store.suppliers ADD COLUMN address VARCHAR;

-- Snapshots by source: each load stores its own rows, and those of a source's latest command count.
CREATE TABLE _store.components (
    load_id INTEGER NOT NULL,
    line BIGINT,
    item_id INTEGER NOT NULL,
    component_id INTEGER NOT NULL,
    quantity DOUBLE NOT NULL
);

CREATE TABLE _store.customer_orders (
    load_id INTEGER NOT NULL,
    line BIGINT,
    item_id INTEGER NOT NULL,
    quantity DOUBLE NOT NULL,
    date DATE NOT NULL,
    location_id INTEGER,
    customer_id INTEGER,
    order_code VARCHAR
);

CREATE TABLE _store.overrides (
    load_id INTEGER NOT NULL,
    line BIGINT,
    item_id INTEGER NOT NULL,
    start DATE NOT NULL,
    "end" DATE NOT NULL,
    location_id INTEGER,
    quantity DOUBLE,
    note VARCHAR
);

CREATE TABLE _store.promotions (
    load_id INTEGER NOT NULL,
    line BIGINT,
    start DATE NOT NULL,
    "end" DATE NOT NULL,
    item_id INTEGER,
    category VARCHAR,
    location_id INTEGER,
    kind VARCHAR,
    discount DOUBLE, -- 0.2 is 20% off
    price DOUBLE,
    uplift DOUBLE -- 1 doubles demand, and -1 ends it
);

COMMENT ON COLUMN loads.kind IS 'The kind of input, as restock load names it.';
COMMENT ON COLUMN loads.source IS 'The sales channel, or the list that the load replaces; NULL for kinds that have no source.';
COMMENT ON COLUMN sales.is_adjustment IS 'No customer and a price of zero or less, and not part of an order that was paid for: not demand.';
