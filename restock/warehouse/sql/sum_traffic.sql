SELECT
    location_id, date,
    coalesce(count_if(quantity > 0 AND NOT is_adjustment), 0)::BIGINT AS rows,
    count(quantity) AS listed,
    count_if(is_adjustment)::BIGINT AS adjustments,
    coalesce(count_if(quantity < 0 AND NOT is_adjustment), 0)::BIGINT AS returns
FROM {rows}
GROUP BY location_id, date
