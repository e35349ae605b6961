-- The columns in which a run's results spell a code out, and the kind of each.
SELECT table_name, column_name, kind
FROM duckdb_columns()
SEMI JOIN duckdb_tables() USING (database_name, schema_name, table_name)
JOIN (
    VALUES ('item', 'item'), ('supplier', 'supplier'), ('customer', 'customer'), ('location', 'location'),
        ('from_location', 'location'), ('to_location', 'location'), ('supplied_by', 'location')
) AS kinds (column_name, kind) USING (column_name)
WHERE database_name = current_database() AND schema_name = '_store'
