WITH known AS (
    SELECT load_id FROM _store.loads WHERE load_id <= $last OR for_night = $as_of::DATE
),
lines AS (
    FROM _store.orders SEMI JOIN chosen USING (load_id, location_id)
    WHERE received_on IS NULL
    UNION ALL
    FROM _store.orders
    WHERE received_on IS NOT NULL
        AND load_id IN (FROM known)
        AND coalesce(replaced_by, 0) NOT IN (FROM known)
)
SELECT
    item_id, location_id, supplier_id, order_code, quantity, ordered_on, expected_on,
    CASE WHEN received_on > $cutoff::DATE THEN NULL ELSE received_on END AS received_on
FROM lines
WHERE NOT coalesce(coalesce(ordered_on, received_on) > $cutoff::DATE, false)
ORDER BY ALL
