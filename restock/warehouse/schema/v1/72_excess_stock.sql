CREATE TABLE _store.excess_stock (
    run_id INTEGER NOT NULL,
    item VARCHAR NOT NULL,
    location VARCHAR NOT NULL,
    kind VARCHAR NOT NULL,
    on_hand DOUBLE NOT NULL,
    excess DOUBLE NOT NULL,
    value DOUBLE,
    cover DOUBLE,
    last_sold DATE
);

CREATE VIEW excess_stock AS
SELECT item, location, kind, on_hand, excess, value, cover AS cover_days, last_sold AS last_sold_on, run_id
FROM _store.excess_stock
WHERE run_id = (FROM _store.current_run);

COMMENT ON VIEW excess_stock IS 'Stock that will not be needed for a long time, or at all.';
COMMENT ON COLUMN excess_stock.item IS 'The item.';
COMMENT ON COLUMN excess_stock.location IS 'Where it lies.';
COMMENT ON COLUMN excess_stock.kind IS 'dead if it has stopped selling, otherwise excess.';
COMMENT ON COLUMN excess_stock.on_hand IS 'Units in stock.';
COMMENT ON COLUMN excess_stock.excess IS 'Units beyond order_up_to and 90 days of demand; all, if dead.';
COMMENT ON COLUMN excess_stock.value IS 'The excess at unit cost; NULL without one.';
COMMENT ON COLUMN excess_stock.cover_days IS 'Days that the stock should last; NULL if no demand is expected.';
COMMENT ON COLUMN excess_stock.last_sold_on IS 'The last period with a sale here; NULL if there was none.';
COMMENT ON COLUMN excess_stock.run_id IS 'The current run.';
