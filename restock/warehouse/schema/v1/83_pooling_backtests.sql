-- This table holds the latest backtest alone.
CREATE TABLE _store.pooling_backtests (
    windows INTEGER NOT NULL,
    pooled_promised DOUBLE NOT NULL,
    pooled_achieved DOUBLE NOT NULL,
    shop_promised DOUBLE NOT NULL,
    shop_achieved DOUBLE NOT NULL,
    network_promised DOUBLE NOT NULL,
    network_achieved DOUBLE NOT NULL,
    separate_stock DOUBLE NOT NULL,
    pooled_stock DOUBLE NOT NULL,
    as_of DATE NOT NULL
);

CREATE VIEW pooling_backtests AS FROM _store.pooling_backtests;

COMMENT ON VIEW pooling_backtests IS 'The figures of pooling on past nights, against the demand that followed: one row, or none.';
COMMENT ON COLUMN pooling_backtests.windows IS 'The windows scored: items at several locations times origins.';
COMMENT ON COLUMN pooling_backtests.pooled_promised IS 'The mean pooled_service_level.';
COMMENT ON COLUMN pooling_backtests.pooled_achieved IS 'The share of windows that pooled_stock covered.';
COMMENT ON COLUMN pooling_backtests.shop_promised IS 'The mean shop_service_level.';
COMMENT ON COLUMN pooling_backtests.shop_achieved IS 'The mean share of locations that their own level covered.';
COMMENT ON COLUMN pooling_backtests.network_promised IS 'The mean network_service_level.';
COMMENT ON COLUMN pooling_backtests.network_achieved IS 'The share of windows in which every location was covered.';
COMMENT ON COLUMN pooling_backtests.separate_stock IS 'The mean separate_stock.';
COMMENT ON COLUMN pooling_backtests.pooled_stock IS 'The mean pooled_stock.';
COMMENT ON COLUMN pooling_backtests.as_of IS 'The last period of sales that the backtest used.';
