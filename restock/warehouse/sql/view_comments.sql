-- Each public view and column, as COMMENT ON names it, with its comment.
SELECT format('VIEW "{}"', replace(view_name, '"', '""')) AS target, comment
FROM duckdb_views()
WHERE (database_name, schema_name) = (current_database(), 'main') AND NOT internal
UNION ALL
SELECT format('COLUMN "{}"."{}"', replace(table_name, '"', '""'), replace(column_name, '"', '""')), comment
FROM duckdb_columns()
WHERE (database_name, schema_name) = (current_database(), 'main') AND NOT internal
