"""The current run, with its settings, its model and the inputs that it saw."""

from collections.abc import Iterator
from contextlib import closing, contextmanager
from dataclasses import dataclass
from datetime import UTC, date, datetime
from importlib.metadata import version
from typing import Any

import polars as pl

from restock.errors import InputError
from restock.estimation.model import LAYOUT
from restock.flows.surveying.night import Night, survey
from restock.presentation.summary import counted
from restock.settings import Config, Settings
from restock.warehouse import database, queries, rewinding
from restock.warehouse.queries import Connection

_LAYOUT = "SELECT (shape ->> 'layout')::INTEGER FROM _store.models WHERE version = ?"
_MARKS = "SELECT count(*) FROM _store.marked_orders WHERE marked_run = ?"
_LOADS = """
    SELECT count(*) FILTER (load_id > ? AND undone_at IS NULL),
        count(*) FILTER (load_id <= ? AND undone_at > ?)
    FROM loads
"""


@dataclass(frozen=True)
class Run:
    """`con` shows the inputs as they stood when it was planned."""

    con: Connection
    run_id: int
    started_at: datetime
    as_of: date
    model_version: int
    settings: Settings
    outdated: list[str]
    """What has happened since, that a reader should know of."""

    def night(self, settings: Settings | None = None) -> Night:
        """Survey the inputs again, as on the day of the run."""
        today = self.started_at.replace(tzinfo=UTC).astimezone().date()
        return survey(self.con, settings or self.settings, today)

    def lines(self, item_id: int | None = None) -> pl.DataFrame:
        """The stored advice with its excess stock, the most important first."""
        known = {"run_id": self.run_id, "item_id": item_id}
        return queries.frame(self.con, queries.sql("advice_lines"), known)


@contextmanager
def current_run(config: Config) -> Iterator[Run]:
    """Open the database read-only at its current run."""
    with closing(database.reader(config.db)) as con:
        found = queries.frame(con, "FROM runs WHERE is_current").to_dicts()
        if not found:
            raise InputError("There is no current plan.", f"Make one: {config.command('plan')}")
        (row,) = found
        if queries.value(con, _LAYOUT, [row["model_version"]]) != LAYOUT:
            raise InputError(
                "The current plan was made by a version of restock with other forecasts.",
                f"Plan again: {config.command('plan')}",
            )
        outdated = _since(con, row, config)
        rewinding.rewind(con, row["run_id"], row["last_load_id"])
        facts = {name: row[name] for name in ("run_id", "started_at", "as_of", "model_version")}
        yield Run(con, **facts, settings=Settings.from_json(row["settings"]), outdated=outdated)


def _since(con: Connection, run: dict[str, Any], config: Config) -> list[str]:
    last_load, told = run["last_load_id"], []
    ((loaded, undone),) = con.execute(_LOADS, [last_load, last_load, run["started_at"]]).fetchall()
    changes = [f"{counted(loaded, 'file')} loaded"] * bool(loaded)
    changes += [f"{counted(undone, 'load')} undone"] * bool(undone)
    changes += ["restock changed its version"] * (run["restock_version"] != version("restock"))
    if changes:
        told.append(
            f"Since run {run['run_id']}: {', '.join(changes)}. This is still that run's advice, "
            f"and figures worked out again may differ. For new advice: {config.command('plan')}"
        )
    if marked := queries.value(con, _MARKS, [run["run_id"]]):
        told.append(
            f"Already marked as ordered, so not to be sent again: {counted(marked, 'line')}."
        )
    return told
