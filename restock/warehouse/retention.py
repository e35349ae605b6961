"""Keeping the file, and the time of a nightly run, from growing with the number of runs."""

import polars as pl

from restock.errors import InputError
from restock.settings.kinds import Storage, stored
from restock.warehouse import queries, vintages
from restock.warehouse.queries import Connection
from restock.warehouse.shelves import spans

KEEP_RUNS = 30
# Below this many rows, reading all the sales for each block of items costs next to nothing.
_SORT_FROM = 1_000_000


def prune(con: Connection, keep_runs: int | None = None) -> int:
    """Keep the latest runs and the current one, with all that they saw. Returns how many went.

    Loads that came before the latest run to go can no longer be undone, unless they only added
    sales. Sales, deliveries and open orders in force are never pruned.
    """
    keep = KEEP_RUNS if keep_runs is None else keep_runs
    if keep < 1:
        raise InputError(f"keep_runs is {keep}, which would keep no advice.", "Give 1 or more.")
    with queries.transaction(con):
        old = queries.frame(con, queries.sql("old_runs"), [keep])
        if not old.is_empty():
            for (table,) in con.execute(queries.sql("run_tables")).fetchall():
                delete = f"DELETE FROM _store.{table} WHERE run_id IN (SELECT run_id FROM old)"
                queries.value(con, delete, old=old)
            _prune_loads(con, old)
        _sort_sales(con)
    return old.height


def _prune_loads(con: Connection, old: pl.DataFrame) -> None:
    """Forget how the inputs stood before the last load that no kept run reaches behind."""
    query = """
        SELECT least(coalesce(max(last_load_id), 0), (SELECT min(last_load_id) FROM _store.runs))
        FROM old
    """
    floor = int(queries.value(con, query, old=old))
    then = vintages.Vintage(floor)
    in_force = pl.concat(
        vintages.snapshots(con, kind, then) for kind in stored(Storage.BY_LOCATION)
    )
    script = queries.sql("prune_loads").format(floor=floor)
    queries.value(con, script, in_force=in_force.select("load_id"))
    for kind in stored(Storage.BY_KEY):
        latest = f"SELECT max(load_id) FROM _store.{kind} WHERE load_id <= ?"
        con.execute(f"DELETE FROM _store.{kind} WHERE load_id < ({latest})", [floor])
    for kind in ("items", *stored(Storage.BY_SOURCE)):
        table = vintages.snapshot_table(kind)
        delete = f"DELETE FROM _store.{table} WHERE load_id <= ? AND load_id NOT IN (FROM kept)"
        kept = vintages.source_snapshots(con, kind, then).select("load_id")
        queries.value(con, delete, [floor], kept=kept)
    spans.compact(con, floor)


def _sort_sales(con: Connection) -> None:
    """Nightly rows arrive by date. Once they are a fifth of the table, put them in by item."""
    rows = queries.value(con, "SELECT count(*) FROM _store.sales")
    in_order = queries.value(con, "SELECT sorted_rows FROM _store.sales_order")
    if rows - in_order > max(rows / 5, _SORT_FROM):
        definition = """
            SELECT sql FROM duckdb_tables()
            WHERE database_name = current_database() AND schema_name = '_store'
                AND table_name = 'sales'
        """
        con.execute(queries.sql("sort_sales").format(create_sales=queries.value(con, definition)))
