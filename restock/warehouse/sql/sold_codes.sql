SELECT
    id, key, code, description,
    id IN (SELECT {field}_id FROM _store.series) AS is_sold,
    id IN (FROM used) AS is_used
FROM _store.codes
WHERE kind = '{field}'
ORDER BY key
