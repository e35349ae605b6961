"""The current run, with its settings, its model and the inputs that it saw."""

from collections.abc import Iterator
from contextlib import closing, contextmanager
from dataclasses import dataclass
from datetime import date, datetime
from importlib.metadata import version

import polars as pl

from restock.errors import InputError
from restock.flows.summary import counted
from restock.settings import Config, Settings
from restock.warehouse import database, queries, rewinding
from restock.warehouse.queries import Connection

_CHANGED_LOADS = """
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
    """Why planning again might give other figures."""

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
        run_id, last_load, started = row["run_id"], row["last_load_id"], row["started_at"]
        ((loaded, undone),) = con.execute(
            _CHANGED_LOADS, [last_load, last_load, started]
        ).fetchall()
        changes = [f"{counted(loaded, 'file')} loaded"] * bool(loaded)
        changes += [f"{counted(undone, 'load')} undone"] * bool(undone)
        changes += ["restock changed its version"] * (row["restock_version"] != version("restock"))
        outdated = [
            f"Since run {run_id}: {', '.join(changes)}. This is still that run's advice, and "
            f"figures worked out again may differ from it. For new advice: {config.command('plan')}"
        ] * bool(changes)
        rewinding.rewind(con, run_id, last_load)
        settings = Settings.from_json(row["settings"])
        yield Run(con, run_id, started, row["as_of"], row["model_version"], settings, outdated)
