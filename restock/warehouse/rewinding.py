"""Make a read-only connection show the inputs as a run saw them, and try things out on it.

Tables in memory stand in for those of the file, for this connection alone. Sales that a later
file restated, and loads that were undone, cannot be brought back.
"""

from collections.abc import Iterable, Mapping

from restock.warehouse import queries
from restock.warehouse.queries import Connection


def rewind(con: Connection, run_id: int, last_load_id: int) -> None:
    """Hide later loads and marks. `con` comes from `database.reader`."""
    con.execute(queries.sql("rewind").format(run_id=run_id, last_load_id=last_load_id))


def make_writable(con: Connection, tables: Iterable[str]) -> None:
    """After `rewind`, let these internal tables be changed. The file stays as it is."""
    for table in tables:
        con.execute(f"CREATE TABLE memory._store.{table} AS FROM restock._store.{table}")


def override(con: Connection, item_id: int, settings: Mapping[str, str | None]) -> None:
    """After `rewind`, write settings into an item's row, and take them out of suppliers' rows."""
    make_writable(con, ("items", "suppliers"))
    for name, text in settings.items():
        con.execute(f"UPDATE memory._store.items SET {name} = ? WHERE item_id = ?", [text, item_id])
        con.execute(f"UPDATE memory._store.suppliers SET {name} = NULL")
