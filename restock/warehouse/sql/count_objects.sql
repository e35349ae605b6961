SELECT count(*)
FROM (
    SELECT database_name FROM duckdb_tables()
    UNION ALL SELECT database_name FROM duckdb_views() WHERE NOT internal
    UNION ALL SELECT database_name FROM duckdb_functions() WHERE NOT internal
    UNION ALL SELECT database_name FROM duckdb_types() WHERE NOT internal
    UNION ALL SELECT database_name FROM duckdb_sequences()
)
WHERE database_name = current_database()
