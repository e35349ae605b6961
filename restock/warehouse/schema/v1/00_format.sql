CREATE SCHEMA store;

CREATE TABLE store.format AS SELECT 0 AS version;
