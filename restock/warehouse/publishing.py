"""Write a run's results to the tables behind the public views."""

from collections.abc import Mapping
from datetime import date
from typing import Any

import polars as pl

from restock.warehouse import queries, results
from restock.warehouse.queries import Connection

_CHANCES = ("service_level", "fill_rate", "stockout_risk")
_QUANTITY_DECIMALS, _CHANCE_DECIMALS = 6, 9  # beyond these lies only floating-point error
_ROWS_AT_ONCE = 600_000  # DuckDB writes whole row groups twice as fast as parts of one


def store_advice(con: Connection, run_id: int, as_of: date, lines: pl.DataFrame) -> None:
    """Add a run's recommendations. `lines` has a column for each of the table's, and any others."""
    lines = lines.with_columns(run_id=run_id, as_of=as_of)
    names = queries.frame(con, "FROM _store.recommendations LIMIT 0").columns
    advice = lines.select(names).with_columns(
        pl.col(pl.Float64).exclude(*_CHANCES, "review_days").round(_QUANTITY_DECIMALS) + 0.0,
        pl.col(_CHANCES).clip(0, 1).round(_CHANCE_DECIMALS),
    )
    results.append(con, "recommendations", advice)


class BlockWriter:
    """Stores the tables of a run's blocks. All but `override_record` hold the current run alone."""

    def __init__(self, con: Connection) -> None:
        self._con, self._is_first = con, True
        self._waiting: list[Mapping[str, pl.DataFrame]] = []

    def add(self, tables: Mapping[str, pl.DataFrame], *, is_last: bool) -> None:
        self._waiting.append(tables)
        count = sum(len(rows) for block in self._waiting for rows in block.values())
        if count < _ROWS_AT_ONCE and not is_last:
            return
        for name in tables:
            rows = pl.concat([block[name] for block in self._waiting], how="diagonal_relaxed")
            replaces = self._is_first and name != "override_record"
            (results.replace if replaces else results.append)(self._con, name, rows)
        self._waiting, self._is_first = [], False


def store_current(con: Connection, run_id: int, tables: Mapping[str, pl.DataFrame]) -> None:
    """Replace tables that hold the current run alone, and carry its id."""
    for name, rows in tables.items():
        results.replace(con, name, rows if rows.is_empty() else rows.with_columns(run_id=run_id))


def store_run(con: Connection, run: Mapping[str, Any], notes: pl.DataFrame) -> None:
    """Add a row of `runs`, and its notes in order."""
    results.append(con, "runs", pl.DataFrame([run]))
    results.append(
        con, "notes", notes.with_row_index("position").with_columns(run_id=run["run_id"])
    )


def store_backtest(con: Connection, as_of: date, tables: Mapping[str, pl.DataFrame]) -> None:
    """Replace the tables of the latest backtest."""
    for name, rows in tables.items():
        results.replace(con, name, rows if rows.is_empty() else rows.with_columns(as_of=as_of))
