"""Read the current run as the report and the app both show it."""

from typing import Any

import polars as pl

from restock.presentation.report import overview
from restock.presentation.report.content import Row
from restock.warehouse import overview as stored
from restock.warehouse import run_results
from restock.warehouse.queries import Connection


def read_overview(con: Connection, run: Row) -> tuple[Row, pl.DataFrame]:
    """The overview of the current run, whose row of `runs` is given, and all of its lines."""
    lines = run_results.lines(con, run["run_id"]).join(
        stored.line_records(con), ["item", "location"], "left", maintain_order="left"
    )
    found = overview.of_run(run, lines, run_results.notes(con, run["run_id"]))
    tables = overview.side_tables({"changes": stored.changes(con)}, overview.LEADING)
    return found | {"order_on": stored.order_day(con), "tables": tables}, lines


def read_side_tables(con: Connection) -> dict[str, Any]:
    """The leading rows of the tables on suppliers, locations, expiry, overrides and inputs."""
    overrides = stored.judged_overrides(con)
    more = {
        "suppliers": stored.supplier_records(con),
        "expiring": stored.expiring_lots(con),
        "overrides": overrides,
    }
    tables = overview.side_tables(run_results.side_tables(con) | more)
    tables["overrides"]["won"] = overrides["beat_forecast"].sum()
    return tables


def read_proof(con: Connection, method: str | None) -> Row:
    """The stored backtest, with the `method` whose scores stand for restock's."""
    evidence = run_results.evidence(con)
    methods = {row["method"] for row in evidence["scores"]}
    return evidence | {
        "summary": next(iter(evidence["summary"]), None),
        "method": method if method in methods else "auto",
    }
