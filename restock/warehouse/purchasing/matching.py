"""Let an orders file take the place of the approved lines that it shows."""

from typing import NamedTuple

import polars as pl

from restock.warehouse import queries, vintages
from restock.warehouse.purchasing import events
from restock.warehouse.queries import Connection


class Takeover(NamedTuple):
    """`reopened` names the orders that were closed here, and that the file lists as open."""

    lines: int
    reopened: list[str]


def take_over(con: Connection, before: int, after: int, first_line: int = 0) -> Takeover:
    """Match approved lines, from `first_line` on, with the orders that came between two loads."""
    old, new = (vintages.order_lines(con, vintages.Vintage(load_id)) for load_id in (before, after))
    by_code = queries.frame(con, queries.sql("purchasing/same_code"), new=new)
    _record(con, by_code, after)
    query = queries.sql("purchasing/same_order")
    by_likeness = queries.frame(con, query, {"first_line": first_line}, old=old, new=new)
    _record(con, by_likeness, after)
    reopened = by_code.filter("is_open_there", outstanding=0)["order_code"].unique().sort()
    return Takeover(len(by_code) + len(by_likeness), reopened.to_list())


def _record(con: Connection, lines: pl.DataFrame, load_id: int) -> None:
    events.record(con, "listed", lines.select("line_id", quantity="outstanding", load_id=load_id))
