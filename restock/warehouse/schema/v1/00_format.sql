CREATE SCHEMA _store;

CREATE TABLE _store.format AS SELECT 0 AS version;
