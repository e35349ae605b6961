"""The format number of a database, and the steps from each format to the next.

The files of schema/vN, run in name order, turn format N - 1 into format N. A folder never
changes once it is released.
"""

from importlib.resources import files
from pathlib import Path

from restock.errors import InputError
from restock.warehouse import queries
from restock.warehouse.queries import Connection

SCHEMA = files("restock.warehouse") / "schema"


def latest() -> int:
    """The format that this program writes."""
    return max(int(step.name[1:]) for step in SCHEMA.iterdir() if step.name[1:].isdigit())


def version(con: Connection) -> int:
    """The format of the open database; 0 if it has none."""
    stamped = """
        SELECT count(*) FROM duckdb_tables()
        WHERE (database_name, schema_name, table_name) = (current_database(), '_store', 'format')
    """
    return queries.value(con, stamped) and queries.value(con, "SELECT version FROM _store.format")


def usable_version(con: Connection, path: Path) -> int:
    """The format of the open database, unless it is too new or belongs to something else."""
    found = version(con)
    if found > latest():
        raise InputError(
            f"{path} has format {found}, and this restock knows formats up to {latest()}.",
            "Upgrade restock. The file was not changed.",
        )
    if not found and queries.value(con, queries.sql("count_objects")):
        raise InputError(
            f"{path} is a DuckDB database that restock did not create.",
            "Give --db a file of its own; DuckDB's ATTACH joins the two. The file was not changed.",
        )
    return found


def migrate(con: Connection, target: int | None = None) -> None:
    """Bring the open database up to a format, by default the latest."""
    for step in range(version(con) + 1, (target or latest()) + 1):
        with queries.transaction(con):
            comments = dict(con.execute(queries.sql("view_comments")).fetchall())
            for script in sorted((SCHEMA / f"v{step}").iterdir(), key=lambda file: file.name):
                if script.name.endswith(".sql"):
                    con.execute(script.read_text(encoding="utf-8"))
            _restore_comments(con, comments)
            con.execute(queries.value(con, queries.sql("history_comments")))
            con.execute("UPDATE _store.format SET version = ?", [step])


def _restore_comments(con: Connection, earlier: dict[str, str | None]) -> None:
    """A view that is replaced loses its comments, and a migration gives only the new ones."""
    for target, comment in con.execute(queries.sql("view_comments")).fetchall():
        if not comment and (text := earlier.get(target)):
            literal = text.replace("'", "''")
            con.execute(f"COMMENT ON {target} IS '{literal}'")
