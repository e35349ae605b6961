"""Refuse a state in which the inputs contradict each other. The caller's transaction undoes it."""

from collections import defaultdict
from collections.abc import Mapping
from graphlib import CycleError, TopologicalSorter
from itertools import pairwise
from typing import NamedTuple

import polars as pl

from restock.errors import InputError
from restock.settings.values import suggestion
from restock.warehouse import queries, vintages
from restock.warehouse.checks.finding import SHOWN
from restock.warehouse.queries import Connection

_TONIGHT = vintages.Vintage()
_UNCHANGED = "Nothing was changed."


class Link(NamedTuple):
    """A field through which one code points at another of its sort."""

    kind: str
    code: str
    field: str
    verb: str
    must_exist: bool = False


_SUCCESSOR = Link("items", "item", "replaced_by", "is replaced by", must_exist=True)
_COMPONENT = Link("components", "item", "component", "is made of")
# The links of each group are followed as one graph, which must have no loop.
_GRAPHS = (
    (_SUCCESSOR, _COMPONENT),
    (Link("items", "item", "like", "is like", must_exist=True),),
    (Link("locations", "location", "supplied_by", "is supplied by"),),
    (Link("locations", "location", "part_of", "is part of"),),
    (Link("locations", "location", "like", "is like", must_exist=True),),
)


def check(con: Connection, kind: str, read: Mapping[str, pl.DataFrame]) -> None:
    """Check whatever a change to one kind can break. `read` has the rows of each new file."""
    if kind == "overrides":
        _refuse_overlaps(con)
    for links in _GRAPHS:
        if any(link.kind == kind for link in links):
            edges = {link: _edges(con, link, read if link.kind == kind else {}) for link in links}
            for link in links:
                if link.must_exist and link.kind == kind and read:
                    _refuse_unknown(con, link, edges[link].filter("is_new"))
            _refuse_loops(con, edges)


def _edges(con: Connection, link: Link, read: Mapping[str, pl.DataFrame]) -> pl.DataFrame:
    """start, end, the place that says so, and whether that is in a new file."""
    ends = {"start": f"{link.code}_id", "end": f"{link.field}_id"}
    rows = vintages.table(con, link.kind, _TONIGHT).drop_nulls(ends["end"])
    if "line" in rows.columns:
        return _placed(con, rows).select("place", **ends, is_new=False)
    stored = rows.select(**ends, place=pl.lit(f"the {link.kind} loaded before"), is_new=False)
    new = [
        file.select(**ends, place=_place(pl.lit(name)), is_new=True)
        for name, file in read.items()
        if ends["end"] in file.columns
    ]
    edges = pl.concat([stored, *new]).unique(list(ends), keep="last", maintain_order=True)
    return edges.join(stored, on=list(ends), how="semi", maintain_order="left")


def _place(file: pl.Expr) -> pl.Expr:
    return pl.format("{} line {}", file, "line")


def _placed(con: Connection, rows: pl.DataFrame) -> pl.DataFrame:
    files = queries.frame(con, "SELECT load_id, file FROM _store.loads WHERE kind <> 'sales'")
    return rows.join(files, on="load_id", maintain_order="left").with_columns(
        place=_place(pl.col("file"))
    )


def _codes(con: Connection, sort: str) -> dict[int, str]:
    query = "SELECT id, code FROM _store.codes WHERE kind = ?"
    return dict(con.execute(query, [sort]).fetchall())


def _refuse_unknown(con: Connection, link: Link, edges: pl.DataFrame) -> None:
    if edges.is_empty():
        return
    known = vintages.known_codes(con, link.code)
    unknown = edges.join(known, left_on="end", right_on="id", how="anti", maintain_order="left")
    if unknown.is_empty():
        return
    codes = _codes(con, link.code)
    rows = [
        f"\n  {place}: {codes[start]} {link.verb} {codes[end]}"
        for start, end, place in unknown.select("start", "end", "place").head(SHOWN).rows()
    ]
    raise InputError(
        f"{link.field} names {link.code}s that do not exist ({unknown.height:,}):{''.join(rows)}",
        suggestion(codes[unknown["end"][0]], known["code"])
        + f"Correct the code, or give it a row in the {link.kind} file. {_UNCHANGED}",
    )


def _refuse_loops(con: Connection, edges: Mapping[Link, pl.DataFrame]) -> None:
    graph: dict[int, dict[int, tuple[Link, str]]] = defaultdict(dict)
    for link, rows in edges.items():
        for start, end, place in rows.select("start", "end", "place").iter_rows():
            graph[start][end] = link, place
    try:
        TopologicalSorter(graph).prepare()
    except CycleError as error:
        loop = list(pairwise(error.args[1][::-1]))
        steps = [(start, end, *graph[start][end]) for start, end in loop]
        codes = _codes(con, steps[0][2].code)
        lines = [
            f"\n  {place}: {codes[start]} {link.verb} {codes[end]}"
            for start, end, link, place in steps[: 4 * SHOWN]
        ]
        fields = " or ".join(dict.fromkeys(link.field for _, _, link, _ in steps))
        raise InputError(
            f"These rows form a loop:{''.join(lines)}",
            f"Remove the {fields} of one of them. {_UNCHANGED}",
        ) from None


def _refuse_overlaps(con: Connection) -> None:
    rows = _placed(con, vintages.table(con, "overrides", _TONIGHT)).with_row_index("position")
    pairs = queries.frame(con, queries.sql("overlapping_overrides"), [SHOWN], overrides=rows)
    if pairs.is_empty():
        return
    codes = _codes(con, "item")
    lines = [
        "\n  {}: {} ({} to {}) and {} ({} to {})".format(codes[item], *spans)
        for item, *spans in pairs.rows()
    ]
    raise InputError(
        f"Overrides overlap, and so give two figures for the same days:{''.join(lines)}",
        f"Shorten or remove one of each pair. {_UNCHANGED}",
    )
