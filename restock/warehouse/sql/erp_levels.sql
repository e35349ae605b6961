SELECT supplier, item, location, supply, pack_size, reorder_point, order_up_to
FROM recommendations
WHERE supply IN ('buy', 'transfer')
ORDER BY lower(supplier) NULLS LAST, location, item
