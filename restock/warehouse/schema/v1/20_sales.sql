-- Rows are stored in runs of neighbouring item_ids, so a block of items reads only its own part.
CREATE TABLE _store.sales (
    item_id INTEGER NOT NULL,
    location_id INTEGER NOT NULL,
    date DATE NOT NULL,
    quantity DOUBLE, -- NULL is an empty cell: unknown, not zero
    customer_id INTEGER,
    order_code VARCHAR,
    second INTEGER,
    price DOUBLE,
    is_adjustment BOOLEAN NOT NULL,
    load_id INTEGER NOT NULL
);

CREATE TABLE _store.replaced_sales AS SELECT *, load_id AS replaced_by FROM _store.sales;

-- The next two tables are sums over _store.sales, kept up to date by every load.
CREATE TABLE _store.series (
    item_id INTEGER NOT NULL,
    location_id INTEGER NOT NULL,
    first_date DATE NOT NULL,
    lines BIGINT NOT NULL,
    log_quantity DOUBLE NOT NULL,
    priced_lines BIGINT NOT NULL,
    log_price DOUBLE NOT NULL
);

CREATE TABLE _store.traffic (
    location_id INTEGER NOT NULL,
    date DATE NOT NULL,
    rows BIGINT NOT NULL,
    listed BIGINT NOT NULL,
    adjustments BIGINT NOT NULL,
    returns BIGINT NOT NULL
);

-- How many rows of _store.sales lie in long runs in order of item.
CREATE TABLE _store.sales_order AS SELECT 0::BIGINT AS sorted_rows;

CREATE TABLE _store.availability (
    load_id INTEGER NOT NULL,
    item_id INTEGER NOT NULL,
    location_id INTEGER, -- NULL is every location
    date DATE NOT NULL,
    in_stock BOOLEAN NOT NULL
);

CREATE VIEW _store.stockouts AS
SELECT item_id, location_id, date
FROM _store.availability
GROUP BY item_id, location_id, date
HAVING NOT arg_max(in_stock, load_id);

CREATE VIEW sales AS
SELECT
    s.date, i.code AS item, p.code AS location, c.code AS customer, s.quantity,
    TIME '00:00:00' + to_seconds(s.second) AS time,
    s.order_code, s.price, s.is_adjustment, l.source, s.load_id
FROM _store.sales AS s
JOIN (SELECT id, code FROM _store.codes WHERE kind = 'item') AS i ON i.id = s.item_id
JOIN (SELECT id, code FROM _store.codes WHERE kind = 'location') AS p ON p.id = s.location_id
LEFT JOIN (SELECT id, code FROM _store.codes WHERE kind = 'customer') AS c ON c.id = s.customer_id
JOIN _store.loads AS l ON l.load_id = s.load_id
WHERE s.quantity IS NOT NULL;

COMMENT ON VIEW sales IS 'One row per sales line in force.';
COMMENT ON COLUMN sales.date IS 'The day, or the first day of the week or month.';
COMMENT ON COLUMN sales.item IS 'The item, as it is mostly spelt.';
COMMENT ON COLUMN sales.location IS 'The location; main where the file names none.';
COMMENT ON COLUMN sales.customer IS 'The customer, where known.';
COMMENT ON COLUMN sales.quantity IS 'Units sold; negative for a return.';
COMMENT ON COLUMN sales.time IS 'The local time of day, where known.';
COMMENT ON COLUMN sales.order_code IS 'The order or invoice, where known.';
COMMENT ON COLUMN sales.price IS 'The price of one unit, where known.';
COMMENT ON COLUMN sales.is_adjustment IS 'No customer and a price of zero or less: not demand.';
COMMENT ON COLUMN sales.source IS 'The sales channel, in lower case; default where none was named.';
COMMENT ON COLUMN sales.load_id IS 'The load that first brought the row; see loads.';
