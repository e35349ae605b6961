"""Read back what a run stored, for its summary, its report and its explanations."""

from typing import Any

import polars as pl

from restock.warehouse import queries
from restock.warehouse.freshness import freshness
from restock.warehouse.loading import marks
from restock.warehouse.queries import Connection

Row = dict[str, Any]

_DESCRIBED = """
    LEFT JOIN (SELECT item, min(description) AS description FROM recommendations GROUP BY item)
    USING (item)
"""
_SIDE_TABLES = {
    "lead_times": "FROM lead_times ORDER BY deliveries DESC, supplier",
    "weeks_ahead": queries.sql("weeks_ahead"),
    "pooling": f"""
        SELECT *, separate_value - pooled_value AS freed FROM pooling {_DESCRIBED}
        ORDER BY worth_centralising DESC, freed DESC, separate_stock - pooled_stock DESC, item
    """,
    "transfers": f"FROM transfers {_DESCRIBED} ORDER BY quantity DESC, item, to_location",
    "customers": f"""
        FROM trade_customers {_DESCRIBED} WHERE status IN ('due', 'overdue')
        ORDER BY lot * order_probability DESC, item, location, customer
    """,
}


def current(con: Connection) -> Row | None:
    """The current row of `runs`."""
    return next(iter(queries.frame(con, "FROM runs WHERE is_current").to_dicts()), None)


def since(con: Connection, run: Row) -> dict[str, int]:
    """The numbers of files `loaded`, loads `undone` and lines `ordered` since a run."""
    query = """
        SELECT count(*) FILTER (load_id > $last AND undone_at IS NULL) AS loaded,
            count(*) FILTER (load_id <= $last AND undone_at > $started) AS undone
        FROM loads
    """
    counts = queries.frame(con, query, {"last": run["last_load_id"], "started": run["started_at"]})
    return counts.row(0, named=True) | {"ordered": marks.since_run(con, run["run_id"])}


def lines(con: Connection, run_id: int, item_id: int | None = None) -> pl.DataFrame:
    """A run's advice with its excess stock, the most important first."""
    return queries.frame(con, queries.sql("advice_lines"), {"run_id": run_id, "item_id": item_id})


def items(con: Connection, run_id: int) -> pl.DataFrame:
    """item_id, item and description of each item that a run planned."""
    query = """
        SELECT item_id, any_value(item) AS item, min(description) AS description
        FROM _store.recommendations WHERE run_id = ? GROUP BY item_id ORDER BY item
    """
    return queries.frame(con, query, [run_id])


def trace(con: Connection, item_ids: pl.Series) -> pl.DataFrame:
    """The current run's trace of these items."""
    query = "SELECT * EXCLUDE (run_id) FROM _store.traces WHERE item_id IN (FROM wanted)"
    return queries.frame(con, query, wanted=item_ids.unique().to_frame())


def notes(con: Connection, run_id: int) -> pl.DataFrame:
    """kind, topic and message, in order."""
    return queries.frame(con, "SELECT * EXCLUDE (run_id) FROM notes WHERE run_id = ?", [run_id])


def side_tables(con: Connection) -> dict[str, pl.DataFrame]:
    """The report's smaller tables, each with its most important rows first."""
    tables = {name: queries.frame(con, query) for name, query in _SIDE_TABLES.items()}
    return tables | {"inputs": freshness(con)}


def evidence(con: Connection) -> dict[str, list[Row]]:
    """The latest backtest's `scores`, `replays` and `summary`, and the nights' `record`."""
    sources = {
        "scores": "FROM _store.backtests",
        "replays": "FROM _store.policy_replays",
        "summary": "FROM _store.backtest_headline",
        "record": """
            SELECT as_of, sum(windows)::INTEGER AS windows,
                sum(promised * windows) / sum(windows) AS promised,
                sum(achieved * windows) / sum(windows) AS achieved
            FROM service_record GROUP BY as_of ORDER BY as_of
        """,
    }
    return {name: queries.frame(con, query).to_dicts() for name, query in sources.items()}
