-- These tables hold the latest backtest alone.
CREATE TABLE _store.backtests (
    method VARCHAR NOT NULL,
    class VARCHAR NOT NULL,
    windows INTEGER NOT NULL,
    target DOUBLE,
    promised DOUBLE NOT NULL,
    achieved DOUBLE NOT NULL,
    achieved_low DOUBLE NOT NULL,
    achieved_high DOUBLE NOT NULL,
    fill_rate DOUBLE NOT NULL,
    stock DOUBLE NOT NULL,
    cost DOUBLE NOT NULL,
    as_of DATE NOT NULL
);

CREATE TABLE _store.policy_replays (
    method VARCHAR NOT NULL,
    rule VARCHAR NOT NULL,
    cycles INTEGER NOT NULL,
    promised DOUBLE NOT NULL,
    achieved DOUBLE NOT NULL,
    fill_rate DOUBLE NOT NULL,
    stock DOUBLE NOT NULL,
    orders DOUBLE NOT NULL,
    cost DOUBLE,
    as_of DATE NOT NULL
);

CREATE TABLE _store.backtest_headline (as_of DATE NOT NULL, headline VARCHAR NOT NULL, scope VARCHAR NOT NULL);

CREATE VIEW backtests AS FROM _store.backtests;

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

CREATE VIEW policy_replays AS
SELECT method, rule, cycles, promised, achieved, fill_rate, stock, orders AS order_rate, cost, as_of
FROM _store.policy_replays;

COMMENT ON VIEW policy_replays IS 'Whole policies replayed, with stock carried from period to period.';
COMMENT ON COLUMN policy_replays.method IS 'The method of estimation.';
COMMENT ON COLUMN policy_replays.rule IS 'nightly (order_quantity) or levels (plain min/max).';
COMMENT ON COLUMN policy_replays.cycles IS 'The cycles scored: series times reviews.';
COMMENT ON COLUMN policy_replays.promised IS 'The mean predicted service level of the orders.';
COMMENT ON COLUMN policy_replays.achieved IS 'The share of cycles without a shortage.';
COMMENT ON COLUMN policy_replays.fill_rate IS 'The share of demand served at once.';
COMMENT ON COLUMN policy_replays.stock IS 'The mean units on hand at the end of a period.';
COMMENT ON COLUMN policy_replays.order_rate IS 'The share of reviews that placed an order.';
COMMENT ON COLUMN policy_replays.cost IS 'Holding, shortage and order cost per cycle, where given.';
COMMENT ON COLUMN policy_replays.as_of IS 'The last period of sales that the backtest used.';
