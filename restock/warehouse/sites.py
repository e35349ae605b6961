"""Locations that are planned as one site.

A location counts as its parent if the locations file says that it is `part_of` it, or if its path
shows it to be a bin of it, as in WH/Stock/Shelf 1 or WH-A-01. One that sells nothing counts as a
shop that has no stock under its own name, if only "Store" or a leading zero tells them apart. Rows
that name no location belong to the business's only site, if it has only one.
"""

import re
from collections import Counter
from collections.abc import Mapping, Set

import polars as pl

from restock.ingest.vocabulary import fold, means
from restock.settings.kinds import MAIN_LOCATION

_SEPARATOR = re.compile(r"\s*[/\\>:]")
# A dash or a point also occurs in the names of towns, but those have no digits after it.
_BEFORE_A_PART = re.compile(rf"{_SEPARATOR.pattern}|\s*[-_.](?=.*\d)")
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
        above = [key[: found.start()] for found in _BEFORE_A_PART.finditer(key)]
        if known := [by_key[path] for path in above if path in by_key]:
            parents[place] = known[-1]
    parents = _namesakes(codes, sold - stocked, codes.keys() - sold - listed) | parents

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
        elif not named and len(others := codes.keys() - listed - parents.keys() - {main}) == 1:
            parents[others.pop()] = main  # where the orders are delivered
        elif selling == {main} and len({_SEPARATOR.split(codes[p])[0] for p in holding}) == 1:
            parents |= dict.fromkeys(named, main)  # bins of one building, which has no row
    return {place: site(place) for place in parents}


def _namesakes(codes: Mapping[int, str], shops: Set[int], others: Set[int]) -> dict[int, int]:
    """For each of the others, the one shop whose name it has in another form."""

    def bare(place: int) -> tuple[str, ...]:
        words = re.findall(r"\d+|[^\W\d_]+", codes[place])
        return tuple(fold(word).lstrip("0") for word in words if not means(word, "shop"))

    names = {shop: bare(shop) for shop in shops} if others else {}
    times = Counter(names.values())
    by_name = {name: shop for shop, name in names.items() if name and times[name] == 1}
    return {
        place: by_name[name] for place in others if by_name and (name := bare(place)) in by_name
    }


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
