-- This table holds the current run alone.
CREATE TABLE _store.trade_customers (
    item_id INTEGER NOT NULL,
    location_id INTEGER NOT NULL,
    customer_id INTEGER NOT NULL,
    orders INTEGER NOT NULL,
    lot DOUBLE NOT NULL,
    lot_sd DOUBLE NOT NULL,
    cycle_days DOUBLE NOT NULL,
    cycle_sd_days DOUBLE NOT NULL,
    last_order DATE NOT NULL,
    next_order DATE,
    order_chance DOUBLE NOT NULL,
    status VARCHAR NOT NULL
);

CREATE VIEW trade_customers AS
SELECT
    i.code AS item, p.code AS location, c.code AS customer, t.status,
    t.last_order AS last_order_on, t.next_order AS next_order_on,
    round(t.order_chance, 4) AS order_probability, round(t.lot, 4) AS lot, round(t.lot_sd, 4) AS lot_sd,
    round(t.cycle_days, 2) AS cycle_days, round(t.cycle_sd_days, 2) AS cycle_sd_days,
    t.orders AS order_count, (FROM _store.current_run) AS run_id
FROM _store.trade_customers AS t
JOIN (SELECT id, code FROM _store.codes WHERE kind = 'item') AS i ON i.id = t.item_id
JOIN (SELECT id, code FROM _store.codes WHERE kind = 'location') AS p ON p.id = t.location_id
JOIN (SELECT id, code FROM _store.codes WHERE kind = 'customer') AS c ON c.id = t.customer_id;

COMMENT ON VIEW trade_customers IS 'Customers who reorder an item on a rhythm, by the current run.';
COMMENT ON COLUMN trade_customers.item IS 'The item.';
COMMENT ON COLUMN trade_customers.location IS 'The location.';
COMMENT ON COLUMN trade_customers.customer IS 'The customer.';
COMMENT ON COLUMN trade_customers.status IS 'due within lead time plus review, expected later, overdue, or left.';
COMMENT ON COLUMN trade_customers.last_order_on IS 'The date of their last order, small top-ups aside.';
COMMENT ON COLUMN trade_customers.next_order_on IS 'When the rhythm puts their next: past if overdue, NULL if they left.';
COMMENT ON COLUMN trade_customers.order_probability IS 'The chance of an order within lead time plus review.';
COMMENT ON COLUMN trade_customers.lot IS 'The mean units of an order; recent ones count for more.';
COMMENT ON COLUMN trade_customers.lot_sd IS 'The standard deviation allowed for, wider when orders are few.';
COMMENT ON COLUMN trade_customers.cycle_days IS 'The usual days between orders.';
COMMENT ON COLUMN trade_customers.cycle_sd_days IS 'The standard deviation allowed for, skipped and stray orders aside.';
COMMENT ON COLUMN trade_customers.order_count IS 'How many orders they have placed.';
COMMENT ON COLUMN trade_customers.run_id IS 'The current run.';
