-- This table holds the current run alone.
CREATE TABLE _store.pooling (
    item VARCHAR NOT NULL,
    locations INTEGER NOT NULL,
    separate_stock DOUBLE NOT NULL,
    pooled_stock DOUBLE NOT NULL,
    separate_safety_stock DOUBLE NOT NULL,
    pooled_safety_stock DOUBLE NOT NULL,
    correlation DOUBLE NOT NULL,
    shop_service_level DOUBLE NOT NULL,
    network_service_level DOUBLE NOT NULL,
    pooled_service_level DOUBLE NOT NULL,
    separate_unserved DOUBLE NOT NULL,
    pooled_unserved DOUBLE NOT NULL,
    unit_cost DOUBLE,
    separate_cost DOUBLE,
    pooled_cost DOUBLE,
    worth_centralising BOOLEAN NOT NULL
);

CREATE VIEW pooling AS
SELECT
    item, locations, separate_stock, pooled_stock, separate_safety_stock, pooled_safety_stock,
    correlation, shop_service_level, network_service_level, pooled_service_level,
    separate_unserved, pooled_unserved,
    separate_stock * unit_cost AS separate_value, pooled_stock * unit_cost AS pooled_value,
    separate_cost AS separate_cost_per_year, pooled_cost AS pooled_cost_per_year, worth_centralising,
    (FROM _store.current_run) AS run_id
FROM _store.pooling;

COMMENT ON VIEW pooling IS 'A stock at each location against one pool, at the same target: one row per item sold at two or more locations.';
COMMENT ON COLUMN pooling.item IS 'The item.';
COMMENT ON COLUMN pooling.locations IS 'The locations that sell it.';
COMMENT ON COLUMN pooling.separate_stock IS 'The least positions that meet the target at each location, added up.';
COMMENT ON COLUMN pooling.pooled_stock IS 'The least position that meets it for one pool.';
COMMENT ON COLUMN pooling.separate_safety_stock IS 'separate_stock less the expected demand of the window.';
COMMENT ON COLUMN pooling.pooled_safety_stock IS 'pooled_stock less that demand.';
COMMENT ON COLUMN pooling.correlation IS 'The mean correlation of the locations'' forecast errors, shrunk when history is short.';
COMMENT ON COLUMN pooling.shop_service_level IS 'The chance that one separate location does not run out in a cycle, on average.';
COMMENT ON COLUMN pooling.network_service_level IS 'The chance that none of the separate locations runs out.';
COMMENT ON COLUMN pooling.pooled_service_level IS 'The chance that the pool does not run out.';
COMMENT ON COLUMN pooling.separate_unserved IS 'The expected units short in a cycle, at all separate locations together.';
COMMENT ON COLUMN pooling.pooled_unserved IS 'The same for the pool.';
COMMENT ON COLUMN pooling.separate_value IS 'separate_stock at unit cost; NULL without one.';
COMMENT ON COLUMN pooling.pooled_value IS 'pooled_stock at unit cost.';
COMMENT ON COLUMN pooling.separate_cost_per_year IS 'A year''s cost of the stock left as cycles end, and of shortages where they have a price; NULL without a holding or unit cost.';
COMMENT ON COLUMN pooling.pooled_cost_per_year IS 'The same for the pool.';
COMMENT ON COLUMN pooling.worth_centralising IS 'Whether the item keeps, and a pool removes over a tenth of its stock and a quarter of its safety stock.';
COMMENT ON COLUMN pooling.run_id IS 'The current run.';
