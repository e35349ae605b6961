-- An order of which something has come, or which an orders file shows, is taken to be in the ERP.
SELECT
    order_code, supplier, location, item, outstanding AS quantity, stock_unit AS unit, unit_cost,
    ordered_on, greatest(expected_on, ordered_on) AS expected_on,
    bool_or(status = 'listed' OR received > 0) OVER (PARTITION BY order_code) AS is_entered
FROM purchase_orders
WHERE supply = 'buy'
QUALIFY outstanding > 0
ORDER BY order_code, item
