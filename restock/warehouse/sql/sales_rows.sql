SELECT item_id, location_id, (date - DATE '1970-01-01')::INTEGER AS day, quantity {details}
FROM _store.sales
WHERE {conditions} AND quantity <> 0 AND NOT is_adjustment
