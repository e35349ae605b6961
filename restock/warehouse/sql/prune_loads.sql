UPDATE _store.loads SET is_pruned = true
WHERE load_id <= {floor} AND NOT is_pruned AND (kind <> 'sales' OR replaced > 0);

DELETE FROM _store.replaced_sales WHERE replaced_by <= {floor};
DELETE FROM _store.load_warnings WHERE load_id <= {floor};

DELETE FROM _store.stock WHERE load_id <= {floor} AND load_id NOT IN (FROM in_force);
DELETE FROM _store.orders
WHERE replaced_by <= {floor}
    OR received_on IS NULL AND load_id <= {floor} AND load_id NOT IN (FROM in_force);

DELETE FROM _store.availability WHERE rowid IN (
    SELECT rowid FROM _store.availability
    WHERE load_id <= {floor}
    QUALIFY in_stock OR load_id < max(load_id) OVER (PARTITION BY item_id, location_id, date)
);

-- An export that is rewritten every night rejects the same rows every night.
DELETE FROM _store.rejects WHERE rowid IN (
    SELECT r.rowid FROM _store.rejects AS r JOIN _store.loads AS l USING (load_id)
    QUALIFY load_id <= {floor} AND load_id < max(load_id) OVER (PARTITION BY kind, file, reason, text)
);

-- Old votes on spelling are summed as command 0, once they outnumber the votes already summed.
CREATE TEMP TABLE votes AS
SELECT 0 AS command_id, kind, id, field, spelling, sum(rows)::BIGINT AS rows
FROM _store.spellings
WHERE command_id <= {floor} AND (
    SELECT count_if(command_id > 0) > count_if(command_id = 0)
    FROM _store.spellings WHERE command_id <= {floor}
)
GROUP BY ALL;
DELETE FROM _store.spellings WHERE command_id <= {floor} AND EXISTS (FROM temp.votes);
INSERT INTO _store.spellings FROM temp.votes;
DROP TABLE temp.votes;
