-- A count without a date is taken on the morning after the last period of sales.
UPDATE _store.marked_orders AS m
SET closed_by = l.load_id
FROM _store.loads AS l
WHERE l.load_id = $1 AND m.closed_by IS NULL AND m.unmarked_after IS NULL
    AND list_contains(l.location_ids, m.location_id)
    AND coalesce(m.expected_on, m.ordered_on) < coalesce(
        (
            SELECT max(s.date) FROM _store.stock AS s
            WHERE s.load_id = $1 AND s.item_id = m.item_id AND s.location_id = m.location_id
        ),
        l.last_date,
        l.sales_until + (
            SELECT coalesce(min(step), 1)::INTEGER FROM (
                SELECT date - lag(date) OVER (ORDER BY date) AS step
                FROM (SELECT DISTINCT date FROM _store.traffic)
            )
        )
    )
