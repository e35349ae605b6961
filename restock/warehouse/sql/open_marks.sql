SELECT m.rowid AS row, i.code AS item, p.code AS location, s.code AS supplier
FROM _store.marked_orders AS m
JOIN _store.codes AS i ON i.kind = 'item' AND i.id = m.item_id
JOIN _store.codes AS p ON p.kind = 'location' AND p.id = m.location_id
LEFT JOIN _store.codes AS s ON s.kind = 'supplier' AND s.id = m.supplier_id
WHERE closed_by IS NULL AND unmarked_after IS NULL
