-- A file may hold several counts of an item: take the latest that is not in the night's future.
SELECT item_id, location_id, on_hand, backorders, on_order, date, load_id
FROM _store.stock SEMI JOIN chosen USING (load_id, location_id)
QUALIFY row_number() OVER (
    PARTITION BY item_id, location_id
    ORDER BY CASE WHEN date > $as_of::DATE + 1 THEN date END NULLS FIRST, date DESC NULLS LAST
) = 1
ORDER BY item_id, location_id
