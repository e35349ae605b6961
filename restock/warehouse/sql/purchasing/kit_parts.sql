-- The units of each item that one of a kit or recipe holds, through any depth. Loops are never loaded.
WITH RECURSIVE parts AS (
    SELECT item_id AS kit_id, component_id AS item_id, quantity AS factor FROM components
    UNION ALL
    SELECT kit_id, c.component_id, factor * c.quantity
    FROM parts JOIN components AS c USING (item_id)
)
SELECT kit_id, item_id, sum(factor) AS factor FROM parts GROUP BY ALL
