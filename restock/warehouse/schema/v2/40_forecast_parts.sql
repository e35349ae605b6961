-- NULL in a run of format 1, which did not split its forecasts.
ALTER TABLE _store.forecasts ADD COLUMN season FLOAT;
ALTER TABLE _store.forecasts ADD COLUMN holiday FLOAT;
ALTER TABLE _store.forecasts ADD COLUMN promotion FLOAT;

CREATE OR REPLACE VIEW forecasts AS
SELECT
    i.code AS item, p.code AS location, f.date, round(f.mean::DOUBLE, 6) AS mean,
    round(f.p10::DOUBLE, 4) AS p10, round(f.p50::DOUBLE, 4) AS p50, round(f.p90::DOUBLE, 4) AS p90,
    (FROM _store.current_run) AS run_id,
    round(f.mean::DOUBLE - f.season - f.holiday - f.promotion, 6) AS base,
    round(f.season::DOUBLE, 6) AS season, round(f.holiday::DOUBLE, 6) AS holiday,
    round(f.promotion::DOUBLE, 6) AS promotion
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
COMMENT ON COLUMN forecasts.base IS 'The mean without season, holidays or promotions. With the next three it adds up to mean.';
COMMENT ON COLUMN forecasts.season IS 'What the time of year adds; negative out of season.';
COMMENT ON COLUMN forecasts.holiday IS 'What holidays and the days around them add or take.';
COMMENT ON COLUMN forecasts.promotion IS 'What promotions add, less their dip and what those of other items take.';
