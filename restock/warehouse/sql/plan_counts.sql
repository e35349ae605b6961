-- Of the lines with demand, stocked have a stock figure, found have a row in the stock file, and
-- unstocked have no quantity.
WITH counts AS (
    SELECT
        count(DISTINCT item) AS items, count(DISTINCT location) AS locations,
        count(on_hand) AS counted,
        count(on_hand) FILTER (NOT contains(coalesce(flags, ''), 'never_sold') OR order_quantity > 0
            OR contains(flags, 'depot')) AS stocked,
        count(on_hand) FILTER (demand_mean > 0 AND NOT contains(coalesce(flags, ''), 'not_in_stock_file')) AS found,
        count(*) FILTER (order_quantity IS NULL AND demand_mean > 0) AS unstocked,
        count(*) FILTER (supply = 'buy' AND order_quantity > 0 AND unit_cost IS NULL) AS uncosted
    FROM recommendation_history WHERE run_id = $1
)
-- The transfers are always those of the current run.
SELECT *, CASE WHEN is_history THEN 0 ELSE (SELECT count(*) FROM transfers) END AS moves
FROM runs, counts
WHERE run_id = $1
