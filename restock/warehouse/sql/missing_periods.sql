SELECT item_id, location_id, date FROM store.stockouts WHERE {conditions}
UNION
SELECT item_id, location_id, date FROM store.sales WHERE {conditions} AND quantity IS NULL
ORDER BY ALL
