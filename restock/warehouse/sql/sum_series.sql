SELECT
    item_id, location_id,
    min(date) AS first_date,
    count(sold) AS lines,
    coalesce(sum(ln(sold)), 0) AS log_quantity,
    count(paid) AS priced_lines,
    coalesce(sum(ln(paid)), 0) AS log_price,
    max(sold) AS largest
FROM (
    SELECT
        item_id, location_id, date,
        CASE WHEN quantity > 0 AND NOT is_adjustment THEN quantity END AS sold,
        CASE WHEN {price} > 0 AND quantity > 0 THEN {price} END AS paid
    FROM {rows}
)
GROUP BY item_id, location_id
