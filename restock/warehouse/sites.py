"""Locations that are planned as one site.

A location counts as its parent if the locations file says that it is `part_of` it, or if its path
shows it to be a bin of it, as in WH/Stock/Shelf 1. Rows that name no location belong to the
business's only site, if it has only one.
"""

import re
from collections.abc import Mapping, Set

import polars as pl

from restock.settings.kinds import MAIN_LOCATION

_SEPARATOR = re.compile(r"\s*[/\\>:]")
# The engine's inputs that have one row for each of their other columns' values.
_MERGED: dict[str, list[pl.Expr]] = {
    "series": [],
    "traffic": [pl.col("rows").sum(), pl.col("listed").sum()],
    "sales_by_series": [pl.col("quantity").sum(), pl.col("first_date").min()],
    "sales_by_hour": [pl.col("rows").sum()],
}
# The record of availability is written by site, and an item's own terms stay where they were given.
_AS_GIVEN = ("shelf_spans", "items")


def find_sites(
    codes: Mapping[int, str], sold: Set[int], stocked: Set[int], network: pl.DataFrame
) -> dict[int, int]:
    """The site of each location that is not a site itself. `network` is the locations table."""
    parents = dict(network.select("location_id", "part_of_id").drop_nulls().iter_rows())
    listed = {*network["location_id"], *network["supplied_by_id"], *network["part_of_id"]}
    by_key = {codes[place].lower(): place for place in (sold | stocked | listed) - {None}}
    for place in codes.keys() - sold - listed:
        key = codes[place].lower()
        above = [key[: found.start()] for found in _SEPARATOR.finditer(key)]
        if known := [by_key[path] for path in above if path in by_key]:
            parents[place] = known[-1]

    def site(place: int) -> int:
        while place in parents:
            place = parents[place]
        return place

    main = next((place for place, code in codes.items() if code == MAIN_LOCATION), None)
    if main is not None and main not in listed and not network["supplied_by_id"].count():
        selling, holding = ({site(place) for place in some} for some in (sold, stocked))
        named = (selling | holding) - {main}
        if len(named) == 1 and len(holding) == 1:
            parents[main] = named.pop()
        elif selling == {main} and len({_SEPARATOR.split(codes[p])[0] for p in holding}) == 1:
            parents |= dict.fromkeys(named, main)  # bins of one building, which has no row
    return {place: site(place) for place in parents}


def at_sites(rows: pl.DataFrame, sites: Mapping[int, int]) -> pl.DataFrame:
    """The rows with each location_id replaced by that of its site."""
    return rows.with_columns(pl.col("location_id").replace(dict(sites))) if sites else rows


def placed(name: str, answer: object, sites: Mapping[int, int]) -> object:
    """What `inputs` answered for a function or a kind of this name, by site."""
    if not sites or not isinstance(answer, pl.DataFrame) or "location_id" not in answer.columns:
        return answer
    if name == "locations":
        parts = pl.col("location_id").is_in(list(sites))
        return answer.filter(~parts).with_columns(
            pl.col("supplied_by_id", "like_id").replace(dict(sites))
        )
    rows = answer if name in _AS_GIVEN else at_sites(answer, sites)
    if name not in _MERGED:
        return rows
    keys = rows.drop(figure.meta.output_name() for figure in _MERGED[name]).columns
    return rows.group_by(keys).agg(_MERGED[name]).sort(keys).select(rows.columns)
