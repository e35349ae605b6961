-- The touched days on which a load took rows away without repeating them. is_late: all of them
-- belong to orders that the load does not mention, so its own lines are late ones.
WITH taken AS (
    SELECT * EXCLUDE (is_adjustment, load_id, replaced_by)
    FROM _store.replaced_sales WHERE replaced_by = $load AND date IN (SELECT unnest($days))
),
brought AS (
    SELECT * EXCLUDE (is_adjustment, load_id)
    FROM _store.sales WHERE load_id = $load AND date IN (SELECT unnest($days))
),
lost AS (FROM taken EXCEPT ALL FROM brought),
mentioned AS (SELECT DISTINCT date, lower(order_code) AS code FROM brought)
SELECT
    lost.date, count(*) AS lost,
    bool_and(lost.order_code IS NOT NULL AND mentioned.code IS NULL)
        AND lost.date NOT IN (SELECT date FROM mentioned WHERE code IS NULL) AS is_late
FROM lost
LEFT JOIN mentioned ON mentioned.date = lost.date AND mentioned.code = lower(lost.order_code)
WHERE lost.quantity IS NOT NULL
GROUP BY lost.date
ORDER BY lost.date
