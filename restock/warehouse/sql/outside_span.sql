SELECT count(*)
FROM _store.sales
WHERE date BETWEEN $first AND $last
    AND load_id IN (SELECT unnest($loads))
    AND (date = $first AND second < $first_second OR date = $last AND second > $last_second)
