ALTER TABLE _store.service_record ADD COLUMN covered DOUBLE;
ALTER TABLE _store.service_record ADD COLUMN in_stock_share DOUBLE;

CREATE OR REPLACE VIEW service_record AS
SELECT as_of, scored_on, windows, promised, achieved, coalesce(covered, achieved) AS covered, in_stock_share
FROM _store.service_record;

COMMENT ON VIEW service_record IS 'How past nights'' levels fared, once their windows had closed.';
COMMENT ON COLUMN service_record.as_of IS 'The night that made the promises.';
COMMENT ON COLUMN service_record.scored_on IS 'The night that scored them.';
COMMENT ON COLUMN service_record.windows IS 'How many were scored. One that ran out without losing a sale, by the estimate, is not.';
COMMENT ON COLUMN service_record.promised IS 'Their mean promised chance of covering demand.';
COMMENT ON COLUMN service_record.achieved IS 'The share that did cover it, and never had an empty shelf.';
COMMENT ON COLUMN service_record.covered IS 'The share whose level would have covered the estimated demand, had it been stocked.';
COMMENT ON COLUMN service_record.in_stock_share IS 'The share of the windows'' time with stock.';

ALTER TABLE _store.backtests ADD COLUMN ran_out DOUBLE;
ALTER TABLE _store.backtests ADD COLUMN in_stock_share DOUBLE;

CREATE OR REPLACE VIEW backtests AS FROM _store.backtests;

COMMENT ON VIEW backtests IS 'Past levels against the demand that followed, by method and class.';
COMMENT ON COLUMN backtests.method IS 'The method of estimation.';
COMMENT ON COLUMN backtests.class IS 'all, fast smooth, fast lumpy, slow smooth, slow lumpy or new.';
COMMENT ON COLUMN backtests.windows IS 'The windows scored: series times origins.';
COMMENT ON COLUMN backtests.target IS 'The mean service level asked for; NULL under a fill rate.';
COMMENT ON COLUMN backtests.promised IS 'The mean predicted chance of covering a window.';
COMMENT ON COLUMN backtests.achieved IS 'The share of windows covered.';
COMMENT ON COLUMN backtests.achieved_low IS 'The lower end of its 95% interval.';
COMMENT ON COLUMN backtests.achieved_high IS 'The upper end of its 95% interval.';
COMMENT ON COLUMN backtests.fill_rate IS 'The share of the cycles'' demand served at once.';
COMMENT ON COLUMN backtests.stock IS 'The mean units on hand during a cycle.';
COMMENT ON COLUMN backtests.cost IS 'Mean per window: a unit over costs 1 - target, a unit short target.';
COMMENT ON COLUMN backtests.as_of IS 'The last period of sales that the backtest used.';
COMMENT ON COLUMN backtests.ran_out IS 'The share of windows in which the real shelf ran out, and whose demand is therefore estimated.';
COMMENT ON COLUMN backtests.in_stock_share IS 'The share of the windows'' time in which the real shelf had stock.';
