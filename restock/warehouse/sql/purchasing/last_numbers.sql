-- The highest number of each series of orders. Those in orders files are taken too.
SELECT upper(order_code[:2]) AS prefix, max(order_code[4:]::INTEGER) AS last_number
FROM (SELECT order_code FROM _store.purchase_lines UNION SELECT order_code FROM _store.orders)
WHERE regexp_full_match(order_code, '(?i)(PO|TR)-[0-9]{5,8}')
GROUP BY ALL
