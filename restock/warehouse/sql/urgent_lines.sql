-- The lines that may well run out, whether they are bought, transferred or left waiting; then the
-- largest orders.
SELECT *, stockout_risk >= 0.05 AS is_at_risk
FROM recommendation_history
WHERE run_id = $1 AND (
    order_quantity > 0
    OR stockout_risk >= 0.5 AND order_up_to > 0 AND NOT contains(coalesce(flags, ''), 'inactive')
)
ORDER BY
    is_at_risk IS TRUE DESC, CASE WHEN is_at_risk THEN round(stockout_risk, 1) END DESC,
    order_quantity > 0 DESC, supply = 'buy' DESC, order_value DESC, order_quantity DESC, item, location
LIMIT $2
