-- Stand-ins that hide what came after a run. The search path puts them before the real tables.
CREATE SCHEMA memory._store;

CREATE TABLE memory._store.loads AS FROM restock._store.loads WHERE load_id <= {last_load_id};

CREATE TABLE memory._store.traffic AS
FROM restock._store.traffic
WHERE date <= (
    SELECT max(last_date) FROM memory._store.loads WHERE kind = 'sales' AND undone_at IS NULL
);

CREATE TABLE memory._store.marked_orders AS
SELECT * REPLACE (
    CASE WHEN closed_by <= {last_load_id} THEN closed_by END AS closed_by,
    CASE WHEN unmarked_after < {run_id} THEN unmarked_after END AS unmarked_after
)
FROM restock._store.marked_orders
WHERE marked_run < {run_id};

SET search_path = 'restock.main,memory._store,restock._store';
