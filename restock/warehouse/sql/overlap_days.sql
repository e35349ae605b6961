-- A cell is compared if the file has it, and its series had any stored sales in these dates.
-- Zero against zero is left out: two channels of slow items agree on that nearly every day.
WITH stored_series AS (
    SELECT DISTINCT item_id, location_id, true AS is_known FROM temp.cells WHERE old_rows > 0
),
judged AS (
    SELECT
        location_id, date, old_rows, new_rows, old_total, is_changed,
        coalesce(new_total - coalesce(old_total, 0), 0) AS change,
        coalesce(
            is_known AND new_total IS NOT NULL AND (old_rows = 0 OR old_total IS NOT NULL)
                AND (new_total <> 0 OR old_total <> 0),
            false
        ) AS is_compared,
        abs(change) > 1e-9 * abs(coalesce(old_total, 0)) OR has_other_orders AS differs
    FROM temp.cells LEFT JOIN stored_series USING (item_id, location_id)
)
SELECT
    location_id, date,
    sum(new_rows)::BIGINT AS lines,
    count(*) FILTER (old_rows > 0 AND is_changed) AS withdrawn,
    count(*) FILTER (old_rows > 0) AS stored,
    count(*) FILTER (old_rows > 0 AND new_rows > 0) AS shared,
    count(*) FILTER (new_rows = 0) AS absent,
    count(*) FILTER (is_compared) AS compared,
    count(*) FILTER (is_compared AND differs) AS differing,
    count(*) FILTER (is_compared AND old_rows > 0) AS restated,
    count(*) FILTER (is_compared AND differs AND old_rows > 0 AND change <= 0) AS lowered
FROM judged
GROUP BY location_id, date
