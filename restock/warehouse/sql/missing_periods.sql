SELECT item_id, location_id, date FROM _store.stockouts WHERE {conditions}
UNION
SELECT item_id, location_id, date FROM _store.sales WHERE {conditions} AND quantity IS NULL
ORDER BY ALL
