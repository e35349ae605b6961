-- Stand-ins that hide what came after a run. The search path puts them before the real tables.
CREATE SCHEMA memory.store;

CREATE TABLE memory.store.loads AS FROM restock.store.loads WHERE load_id <= {last_load_id};

CREATE TABLE memory.store.traffic AS
FROM restock.store.traffic
WHERE date <= (
    SELECT max(last_date) FROM memory.store.loads WHERE kind = 'sales' AND undone_at IS NULL
);

CREATE TABLE memory.store.marked_orders AS
SELECT * REPLACE (CASE WHEN closed_by <= {last_load_id} THEN closed_by END AS closed_by)
FROM restock.store.marked_orders
WHERE marked_run < {run_id};

SET search_path = 'restock.main,memory.store,restock.store';
