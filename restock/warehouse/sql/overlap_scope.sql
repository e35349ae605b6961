date BETWEEN DATE '{first}' AND DATE '{last}'
AND item_id >= {low} AND item_id < {high}
AND load_id IN (SELECT unnest({loads}))
AND location_id IN (SELECT unnest({locations}))
AND NOT coalesce(date = DATE '{first}' AND second < {first_second}, false)
AND NOT coalesce(date = DATE '{last}' AND second > {last_second}, false)
