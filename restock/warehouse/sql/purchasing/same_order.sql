-- Approved lines that an orders file shows under a number of its own, or under none.
-- An order is known by its code, else its date, else its due date, else its size.
-- It is news if it has grown.
-- The buyer may have changed the quantity, so news of any size closes one mark, and more if it
-- is large enough to hold them. A mark of exactly its size goes first, then the oldest.
WITH marks AS (
    SELECT line_id, item_id, location_id, outstanding, quantity, earliest_on
    FROM _store.purchase_states
    WHERE outstanding > 0 AND line_id >= $first_line
),
changes AS (
    FROM (SELECT *, quantity AS change FROM new UNION ALL SELECT *, -quantity FROM old) AS c
    WHERE NOT EXISTS ( -- an order under one of our numbers is that one, and no other
        FROM _store.purchase_lines AS l
        WHERE l.order_code = upper(c.order_code) AND l.item_id = c.item_id AND origin <> 'format 1'
    )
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
        line_id, item_id, location_id, outstanding, count(*) AS orders, sum(growth) AS growth,
        bool_or(growth IN (quantity, outstanding)) AS is_exact
    FROM marks JOIN news USING (item_id, location_id)
    WHERE coalesce(dated >= earliest_on, true)
    GROUP BY ALL
)
SELECT line_id, outstanding FROM matched
WINDOW turn AS (PARTITION BY item_id, location_id ORDER BY is_exact DESC, line_id)
QUALIFY row_number() OVER turn <= orders OR sum(outstanding) OVER turn - outstanding / 2 < growth
