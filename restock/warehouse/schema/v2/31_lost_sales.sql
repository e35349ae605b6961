CREATE TABLE _store.lost_sales (
    run_id INTEGER NOT NULL,
    item VARCHAR NOT NULL,
    location VARCHAR NOT NULL,
    in_stock_share DOUBLE NOT NULL,
    sold_units DOUBLE NOT NULL,
    lost_units DOUBLE NOT NULL,
    lost_value DOUBLE
);

CREATE VIEW lost_sales AS
SELECT
    item, location, round(in_stock_share, 4) AS in_stock_share, round(sold_units, 6) AS sold_units,
    round(lost_units, 3) AS lost_units, round(lost_value, 2) AS lost_value, run_id
FROM _store.lost_sales
WHERE run_id = (FROM _store.current_run);

COMMENT ON VIEW lost_sales IS 'What stock-outs cost in the last year, for each line that had one.';
COMMENT ON COLUMN lost_sales.item IS 'The item.';
COMMENT ON COLUMN lost_sales.location IS 'The location.';
COMMENT ON COLUMN lost_sales.in_stock_share IS 'The share of trading time with stock, since the first sale.';
COMMENT ON COLUMN lost_sales.sold_units IS 'Units sold, net of returns.';
COMMENT ON COLUMN lost_sales.lost_units IS 'The estimated demand that found no stock.';
COMMENT ON COLUMN lost_sales.lost_value IS 'Those units at the selling price; NULL without one.';
COMMENT ON COLUMN lost_sales.run_id IS 'The current run.';
