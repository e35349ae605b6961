"""The current run's lines to buy."""

from collections.abc import Iterable
from typing import NamedTuple

import polars as pl

from restock.errors import InputError
from restock.settings.values import suggestion
from restock.warehouse import inputs, queries
from restock.warehouse.queries import Connection

INTERNAL = ("item_id", "location_id", "supplier_id", "ordered_on")


class Advice(NamedTuple):
    """Every line that is bought, ordered tonight or not. `outdated`: data has come in since."""

    run_id: int
    lines: pl.DataFrame
    outdated: bool


def current(con: Connection) -> Advice:
    runs = con.execute("SELECT run_id, last_load_id FROM runs WHERE is_current").fetchall()
    if not runs:
        raise InputError("There is no current plan to export.", "Make one with restock plan.")
    lines = queries.frame(con, queries.sql("export_lines"))
    run_id, last_load_id = runs[0]
    return Advice(run_id, lines, last_load_id != inputs.last_load_id(con))


def spelt_as_stored(lines: pl.DataFrame, column: str, names: Iterable[str]) -> list[str]:
    """Match codes without regard to case. An unknown one is a mistake, not an empty order."""
    known = {code.lower(): code for code in lines[column].drop_nulls().unique().sort()}
    found = []
    for name in names:
        if name.strip().lower() not in known:
            raise InputError(
                f'The current plan buys nothing under the {column} "{name}".',
                f"{suggestion(name, known.values())}"
                f'List them with: restock sql "SELECT DISTINCT {column} FROM recommendations"',
            )
        found.append(known[name.strip().lower()])
    return found
