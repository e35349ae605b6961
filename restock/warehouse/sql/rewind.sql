-- Stand-ins that hide what came after a run. The search path puts them before the real tables.
CREATE SCHEMA memory._store;

CREATE TABLE memory._store.loads AS FROM restock._store.loads WHERE load_id <= {last_load_id};

CREATE TABLE memory._store.traffic AS
FROM restock._store.traffic
WHERE date <= (
    SELECT max(last_date) FROM memory._store.loads WHERE kind = 'sales' AND undone_at IS NULL
);

CREATE TABLE memory._store.purchase_lines AS
FROM restock._store.purchase_lines WHERE after_run < {run_id};

CREATE TABLE memory._store.purchase_events AS
FROM restock._store.purchase_events WHERE after_run < {run_id};

SET search_path = 'restock.main,memory._store,restock._store';
