DELETE FROM _store.sales
WHERE {scope}
    AND (item_id, location_id, date) IN (
        SELECT item_id, location_id, date FROM temp.cells WHERE is_changed AND old_rows > 0
    )
RETURNING *
