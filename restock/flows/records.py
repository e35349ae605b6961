"""Hand the warehouse's data to the engine."""

from collections.abc import Callable
from datetime import date
from functools import partial
from typing import Any

from restock.planning.inputs.preparation import PlanningInputs, prepare
from restock.settings import Settings
from restock.warehouse import inputs, queries, sites, vintages
from restock.warehouse.queries import Connection


class StoredRecords:
    """The engine's `Records`: the functions of `warehouse.inputs`, on one connection.

    Every location is given as its site, as known on `as_of`. What is loaded must not change while
    it is in use.
    """

    def __init__(self, con: Connection, as_of: date | None = None) -> None:
        self._con = con
        self._answers: queries.Answers = {}
        with queries.remembering(con, self._answers):
            self._sites = vintages.site_ids(con, vintages.vintage(con, as_of))

    def sites(self) -> dict[int, int]:
        """The site of each location that is planned as part of another."""
        return self._sites

    def __getattr__(self, name: str) -> Callable[..., Any]:
        return partial(self._by_site, name, getattr(inputs, name))

    def _by_site(self, name: str, read: Callable[..., Any], *args: Any, **keywords: Any) -> Any:
        with queries.remembering(self._con, self._answers):
            answer = read(self._con, *args, **keywords)
        return sites.placed(args[0] if name == "table" else name, answer, self._sites)


def read_inputs(con: Connection, settings: Settings, today: date | None = None) -> PlanningInputs:
    """The inputs of a plan from what is loaded. `today` is the day of a past run."""
    return prepare(StoredRecords(con, settings.as_of), settings, today)
