SELECT location_id, isodow(date) - 1 AS weekday, second // 3600 AS hour, count(*) AS rows
FROM _store.sales
WHERE date BETWEEN $since AND $until AND second > 0 AND quantity > 0 AND NOT is_adjustment
GROUP BY ALL
