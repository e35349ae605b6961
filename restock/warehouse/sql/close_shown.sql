-- An order is known by its code, else its date, else its due date, else its size.
-- It is news if it has grown.
-- The buyer may have changed the quantity, so news of any size closes one mark, and more if it
-- is large enough to hold them. A mark of exactly its size goes first, then the oldest.
WITH marks AS (
    SELECT rowid AS row, * FROM _store.marked_orders
    WHERE closed_by IS NULL AND unmarked_after IS NULL
        AND marked_run = coalesce($1::INTEGER, marked_run)
),
changes AS (
    SELECT *, quantity AS change FROM new
    UNION ALL
    SELECT *, -quantity FROM old
),
by_order AS (
    SELECT
        item_id, location_id,
        sum(change) AS growth,
        min(coalesce(ordered_on, received_on)) AS dated,
        min(expected_on) AS due,
        bool_and(order_code IS NULL AND ordered_on IS NULL) AS is_anonymous
    FROM changes SEMI JOIN marks USING (item_id, location_id)
    GROUP BY item_id, location_id, coalesce(lower(order_code), ordered_on::VARCHAR, expected_on::VARCHAR, quantity::VARCHAR)
),
news AS (
    FROM by_order AS n
    WHERE growth > 1e-9 AND NOT EXISTS ( -- an old order whose due date has merely moved
        FROM by_order AS o
        WHERE o.item_id = n.item_id AND o.location_id = n.location_id AND o.is_anonymous
            AND o.growth = -n.growth AND o.due > (SELECT max(date) FROM _store.traffic)
    )
),
matched AS (
    SELECT
        row, item_id, location_id, quantity, marked_run,
        count(*) AS orders, sum(growth) AS growth, bool_or(growth = quantity) AS is_exact
    FROM marks JOIN news USING (item_id, location_id)
    WHERE coalesce(dated >= earliest_on, true)
    GROUP BY ALL
),
shown AS (
    SELECT row FROM matched
    WINDOW turn AS (PARTITION BY item_id, location_id ORDER BY is_exact DESC, marked_run, row)
    QUALIFY row_number() OVER turn <= orders OR sum(quantity) OVER turn - quantity / 2 < growth
)
UPDATE _store.marked_orders SET closed_by = $2 WHERE rowid IN (FROM shown)
