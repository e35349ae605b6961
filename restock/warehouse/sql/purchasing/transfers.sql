-- The current run's transfers, in the columns of `lines`: the supplier is the location that ships.
SELECT l.* REPLACE (
    t.from_location AS supplier, t.quantity AS order_quantity,
    round(t.quantity / nullif(l.pack_size, 0), 6) AS packs,
    round(t.quantity * l.unit_cost, 6) AS order_value,
    NULL::INTEGER AS supplier_id, NULL::INTEGER AS wait_days, 'transfer' AS supply, f.id AS source_id,
    l.needs_review AND l.supply = 'transfer' AS needs_review
)
FROM (
    SELECT item, from_location, to_location, sum(quantity) AS quantity FROM _store.transfers GROUP BY ALL
) AS t
JOIN lines AS l ON l.item = t.item AND l.location = t.to_location
JOIN _store.codes AS f ON f.kind = 'location' AND f.code = t.from_location
ORDER BY lower(t.from_location), l.location, l.item
