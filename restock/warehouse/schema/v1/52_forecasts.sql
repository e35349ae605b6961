-- These two tables hold the current run alone.
CREATE TABLE _store.forecasts (
    item_id INTEGER NOT NULL,
    location_id INTEGER NOT NULL,
    date DATE NOT NULL,
    mean FLOAT NOT NULL,
    p10 FLOAT NOT NULL,
    p50 FLOAT NOT NULL,
    p90 FLOAT NOT NULL
);

CREATE TABLE _store.customer_moments (
    item_id INTEGER NOT NULL,
    location_id INTEGER NOT NULL,
    customers INTEGER,
    purchases INTEGER NOT NULL,
    periods INTEGER NOT NULL,
    purchase_mean DOUBLE,
    purchase_sd DOUBLE,
    rule VARCHAR NOT NULL
);

CREATE VIEW forecasts AS
SELECT
    i.code AS item, p.code AS location, f.date, round(f.mean::DOUBLE, 6) AS mean,
    round(f.p10::DOUBLE, 4) AS p10, round(f.p50::DOUBLE, 4) AS p50, round(f.p90::DOUBLE, 4) AS p90,
    (FROM _store.current_run) AS run_id
FROM _store.forecasts AS f
JOIN (SELECT id, code FROM _store.codes WHERE kind = 'item') AS i ON i.id = f.item_id
JOIN (SELECT id, code FROM _store.codes WHERE kind = 'location') AS p ON p.id = f.location_id;

COMMENT ON VIEW forecasts IS 'Demand in each coming period, by the current run.';
COMMENT ON COLUMN forecasts.item IS 'The item.';
COMMENT ON COLUMN forecasts.location IS 'The location.';
COMMENT ON COLUMN forecasts.date IS 'The first day of the period.';
COMMENT ON COLUMN forecasts.mean IS 'Expected demand. Means add up over periods; quantiles do not.';
COMMENT ON COLUMN forecasts.p10 IS 'Demand is at most this in one period of ten.';
COMMENT ON COLUMN forecasts.p50 IS 'The median.';
COMMENT ON COLUMN forecasts.p90 IS 'Demand is at most this in nine periods of ten.';
COMMENT ON COLUMN forecasts.run_id IS 'The current run.';

CREATE VIEW customer_moments AS
SELECT
    i.code AS item, p.code AS location,
    m.customers, m.purchases, m.periods, m.purchase_mean, m.purchase_sd, m.rule,
    (FROM _store.current_run) AS run_id
FROM _store.customer_moments AS m
JOIN (SELECT id, code FROM _store.codes WHERE kind = 'item') AS i ON i.id = m.item_id
JOIN (SELECT id, code FROM _store.codes WHERE kind = 'location') AS p ON p.id = m.location_id;

COMMENT ON VIEW customer_moments IS 'Purchases of the last year, net of returns, by the current run.';
COMMENT ON COLUMN customer_moments.item IS 'The item.';
COMMENT ON COLUMN customer_moments.location IS 'The location.';
COMMENT ON COLUMN customer_moments.customers IS 'Named customers who bought; NULL if none is named.';
COMMENT ON COLUMN customer_moments.purchases IS 'One is a customer''s day, else an order, else a row.';
COMMENT ON COLUMN customer_moments.periods IS 'The periods in which it could be bought.';
COMMENT ON COLUMN customer_moments.purchase_mean IS 'The mean units of a purchase.';
COMMENT ON COLUMN customer_moments.purchase_sd IS 'Their standard deviation.';
COMMENT ON COLUMN customer_moments.rule IS 'student up to 30 purchases or periods, else normal.';
COMMENT ON COLUMN customer_moments.run_id IS 'The current run.';
