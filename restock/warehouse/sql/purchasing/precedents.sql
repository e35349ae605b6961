-- What each line ordered in the year up to $start, and what earlier nights advised and forecast.
WITH placed AS (
    SELECT item_id, location_id, quantity - cancelled AS quantity, ordered_on
    FROM _store.purchase_states WHERE NOT is_listed
    UNION ALL
    SELECT item_id, location_id, sum(quantity), min(coalesce(ordered_on, received_on, $start - 1))
    FROM listed
    GROUP BY item_id, location_id, order_code, coalesce(ordered_on, received_on)
),
orders AS (
    SELECT item_id, location_id, count(*) AS past_orders, max(quantity) AS largest_order
    FROM placed
    WHERE quantity > 0 AND ordered_on BETWEEN $start - 365 AND $start
    GROUP BY ALL
),
nights AS (
    SELECT max(run_id) AS run_id FROM _store.runs
    WHERE NOT is_history AND as_of < $as_of
    GROUP BY as_of
    QUALIFY row_number() OVER (ORDER BY as_of DESC) <= $nights
),
advice AS (
    SELECT
        item_id, location_id,
        count(*) FILTER (is_usual) AS advised_orders,
        max(order_quantity) FILTER (is_usual) AS largest_advice,
        median(demand_mean / days) AS past_daily_demand
    FROM (
        SELECT
            *,
            order_quantity > 0 AND NOT coalesce(list_contains(string_split(flags, ','), 'review'), false)
                AS is_usual,
            greatest(review_days + CASE WHEN policy = 'newsvendor' THEN 0 ELSE lead_time_days END, 1)
                AS days
        FROM _store.recommendations WHERE run_id IN (FROM nights)
    )
    GROUP BY ALL
)
FROM orders FULL JOIN advice USING (item_id, location_id)
