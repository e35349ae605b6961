"""The schema that most tests run on is the one that users get."""

from restock.warehouse import connections, formats

CATALOGUE = {
    "columns": "table_name, column_name, column_index, data_type, column_default, comment",
    "constraints": "table_name, constraint_text",
    "tables": "table_name, estimated_size, comment",
    "views": "view_name, sql, comment",
    "functions": "function_name, macro_definition",
    "indexes": "sql",
    "sequences": "sql",
    "types": "type_name, labels",
}


def test_a_copied_schema_is_the_same_as_a_built_one(copy_schema, tmp_path):
    with connections.connect(path := tmp_path / "built.duckdb") as built:
        formats.migrate(built, formats.latest())
    with connections.connect(path) as built, connections.connect() as copied:
        copy_schema(copied)
        assert formats.version(copied) == formats.latest()
        for kind, columns in CATALOGUE.items():
            query = f"""
                SELECT schema_name, {columns} FROM duckdb_{kind}()
                WHERE database_name = current_database() ORDER BY ALL
            """
            assert copied.execute(query).fetchall() == built.execute(query).fetchall(), kind
