"""A run's advice as lines that could be ordered, and whether it still holds."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import polars as pl

from restock.errors import InputError
from restock.settings.values import suggestion
from restock.warehouse import queries
from restock.warehouse.keys import key_of
from restock.warehouse.queries import Connection

Names = Mapping[str, Sequence[str]]
"""Codes to choose lines by, under item, supplier or location."""

_CHANGED_LOADS = """
    SELECT count(*) FROM _store.loads AS l, _store.runs AS r
    WHERE r.run_id = ? AND CASE
        WHEN l.load_id > coalesce(r.last_load_id, 0) THEN l.undone_at IS NULL
        ELSE l.undone_at > r.started_at
    END
"""


class Advice(NamedTuple):
    """`lines` has every series of the run, and `transfers` its moves, if it is the current one.

    `outdated`: a load has been made or undone since.
    """

    run_id: int
    lines: pl.DataFrame
    transfers: pl.DataFrame
    outdated: bool

    @property
    def bought(self) -> pl.DataFrame:
        return self.lines.filter(supply="buy")


def current(con: Connection) -> Advice:
    """The advice of the current run."""
    run_id = queries.value(con, "FROM _store.current_run")
    if run_id is None:
        raise InputError("There is no current plan.", "Make one with restock plan.")
    lines = of_run(con, run_id)
    transfers = queries.frame(con, queries.sql("purchasing/transfers"), lines=lines)
    return Advice(run_id, lines, transfers, bool(queries.value(con, _CHANGED_LOADS, [run_id])))


def of_run(con: Connection, run_id: int) -> pl.DataFrame:
    """Every series of a run; none if the run is no longer kept."""
    return queries.frame(con, queries.sql("purchasing/advice"), {"run": run_id})


def is_named(lines: pl.DataFrame, names: Names, where: str) -> pl.Expr:
    """Which lines the names choose. An unknown name is a mistake, not an empty choice.

    `where` begins the error, as in "No open order has".
    """
    chosen = pl.lit(True)
    for column, given in names.items():
        if not given:
            continue
        codes = lines[column].drop_nulls().unique().sort()
        known = set(pl.select(key_of(pl.lit(codes))).to_series())
        keys = pl.select(key_of(pl.lit(pl.Series(list(given))))).to_series()
        for name, key in zip(given, keys, strict=True):
            if key not in known:
                remedy = f"{suggestion(name, codes)}Check the spelling. Nothing was changed."
                raise InputError(f'{where} the {column} "{name}".', remedy)
        chosen &= key_of(pl.col(column)).is_in(keys.implode()).fill_null(False)
    return chosen
