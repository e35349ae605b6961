"""Hand the warehouse's data to the engine."""

from collections.abc import Callable
from datetime import date
from functools import cache, partial
from typing import Any

from restock.planning.inputs.preparation import PlanningInputs, prepare
from restock.settings import Settings
from restock.warehouse import inputs
from restock.warehouse.queries import Connection

# Small tables that a plan asks for more than once, and a backtest at every origin.
_REMEMBERED = ("codes", "items", "series", "table", "traffic")


class StoredRecords:
    """The engine's `Records`: the functions of `warehouse.inputs`, on one connection.

    What is loaded must not change while it is in use.
    """

    def __init__(self, con: Connection) -> None:
        self._con = con
        vars(self).update({name: cache(getattr(self, name)) for name in _REMEMBERED})

    def __getattr__(self, name: str) -> Callable[..., Any]:
        return partial(getattr(inputs, name), self._con)


def read_inputs(con: Connection, settings: Settings, today: date | None = None) -> PlanningInputs:
    """The inputs of a plan from what is loaded. `today` is the day of a past run."""
    return prepare(StoredRecords(con), settings, today)
