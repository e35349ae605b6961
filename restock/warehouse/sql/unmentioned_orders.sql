-- Take back the rows that a load replaced on some days, if it does not repeat their orders.
DELETE FROM _store.replaced_sales AS taken
WHERE replaced_by = $load AND date IN (SELECT unnest($days)) AND NOT EXISTS (
    FROM _store.sales AS brought
    WHERE brought.load_id = $load AND brought.date = taken.date
        AND lower(brought.order_code) = lower(taken.order_code)
)
RETURNING *
