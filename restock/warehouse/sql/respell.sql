WITH totals AS (
    SELECT kind, id, field, spelling, sum(rows)::BIGINT AS rows
    FROM _store.spellings SEMI JOIN contested USING (kind, id)
    GROUP BY ALL
),
winners AS (
    SELECT
        kind, id,
        arg_min(spelling, (-rows, spelling)) FILTER (field = 'code') AS code,
        arg_min(spelling, (-rows, spelling)) FILTER (field = 'description') AS description
    FROM contested LEFT JOIN totals USING (kind, id)
    GROUP BY ALL
)
UPDATE _store.codes
SET code = coalesce(winners.code, codes.code), description = winners.description
FROM winners
WHERE codes.kind = winners.kind AND codes.id = winners.id
