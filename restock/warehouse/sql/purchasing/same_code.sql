-- Approved lines that an orders file shows under their own number. It may name no location.
SELECT line_id, order_code, outstanding, bool_or(n.received_on IS NULL) AS is_open_there
FROM _store.purchase_states AS s
JOIN (SELECT * RENAME (order_code AS their_code) FROM new) AS n
    ON n.item_id = s.item_id AND upper(n.their_code) = s.order_code
WHERE NOT is_listed AND origin <> 'format 1'
    AND coalesce(coalesce(n.received_on, n.ordered_on) >= earliest_on, true)
GROUP BY ALL
