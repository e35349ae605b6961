-- The statements that give recommendation_history the comments of recommendations.
SELECT string_agg(
    format('COMMENT ON COLUMN recommendation_history.{} IS ''{}''', column_name, replace(comment, '''', '''''')),
    ';'
)
FROM duckdb_columns()
WHERE (database_name, schema_name, table_name) = (current_database(), 'main', 'recommendations')
