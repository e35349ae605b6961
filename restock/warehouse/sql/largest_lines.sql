FROM recommendation_history
WHERE run_id = $1 AND (demand_mean > 0 OR order_quantity > 0)
ORDER BY (supply = 'buy' AND order_quantity > 0) IS TRUE DESC, demand_mean DESC, item, location
LIMIT $2
