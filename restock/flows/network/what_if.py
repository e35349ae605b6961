"""What any grouping of locations into pools would save. Nothing is stored."""

from collections.abc import Sequence
from contextlib import closing
from typing import NamedTuple

import numpy as np
import polars as pl

from restock.errors import InputError
from restock.flows.network.pooling import pooling_rows, sold_together, total_in_words
from restock.flows.notes import days, examples
from restock.flows.planning.decision import estimator_for, set_stock_levels
from restock.flows.retrain import model_to_read
from restock.flows.surveying.night import Night, survey
from restock.presentation.summary import Summary, Table
from restock.settings import Config
from restock.settings.values import suggestion
from restock.warehouse import database
from restock.warehouse.loading.command import Progress
from restock.warehouse.queries import Connection

_ITEMS_SHOWN = 10
_FORMATS = dict.fromkeys(("Separate", "Pooled", "Safety", "Pooled safety", "Saving"), ",.0f")
_FORMATS |= {"Correlation": ".2f", "One shop": ".1%", "All shops": ".1%"}


class WhatIf(NamedTuple):
    rows: pl.DataFrame
    """The columns of the `pooling` view, after the pool's name."""
    summary: Summary


def what_if(config: Config, groups: Sequence[str], delay: float, progress: Progress) -> WhatIf:
    """A group is written "A,B" or "North=A,B"; with none, all locations form one pool."""
    with closing(database.reader(config.db)) as con:
        night = survey(con, config.settings)
        pools = _pools(groups, night.lines)
        rows = _compare(con, night, pools, delay, progress)
    if rows.is_empty():
        raise InputError(
            "No item is sold at two locations of one pool.",
            "Load sales with a location column, or put more locations into a --group.",
        )
    summary = Summary(assumed=night.notes.assumptions())
    if delay:
        summary.assumed.append(f"Serving from a pool adds {days(delay)} to the lead time.")
    names = rows["pool"].unique(maintain_order=True)
    summary.results.append(total_in_words(rows, "One pool" if len(names) == 1 else "These pools"))
    rows = rows.with_columns(
        separate_value=pl.col("separate_stock") * pl.col("unit_cost"),
        pooled_value=pl.col("pooled_stock") * pl.col("unit_cost"),
    ).drop("unit_cost")
    summary.tables += _tables(rows)
    return WhatIf(rows.sort("pool", "item"), summary)


def _pools(groups: Sequence[str], lines: pl.DataFrame) -> dict[int, str]:
    """The name of each pooled location's pool, by location id."""
    places = lines.select("location", "location_id").unique().sort("location")
    ids = {name.casefold(): number for name, number in places.iter_rows()}
    if not groups:
        return dict.fromkeys(ids.values(), "all")
    pools: dict[int, str] = {}
    for group in groups:
        name, _, members = group.rpartition("=")
        for member in _split(members, set(ids)):
            if member.casefold() not in ids:
                hint = suggestion(member, places["location"].to_list())
                remedy = hint or f"The locations are {examples(places['location'])}."
                raise InputError(f'--group names "{member}", which is not a location.', remedy)
            if ids[member.casefold()] in pools:
                raise InputError(f'--group names "{member}" twice.', "Put it into one pool only.")
            pools[ids[member.casefold()]] = name.strip() or members.strip()
    return pools


def _split(members: str, known: set[str]) -> list[str]:
    """At commas, except those inside a location's name.

    >>> _split("York, Leeds, North,Hull", {"york", "leeds, north", "hull"})
    ['York', 'Leeds, North', 'Hull']
    """
    parts, names = members.split(","), []
    while parts:
        joined = [",".join(parts[:count]).strip() for count in range(1, len(parts) + 1)]
        last = max((i for i, name in enumerate(joined) if name.casefold() in known), default=0)
        names.append(joined[last])
        del parts[: last + 1]
    return names


def _compare(
    con: Connection, night: Night, pools: dict[int, str], delay: float, progress: Progress
) -> pl.DataFrame:
    model, parts, found = model_to_read(con, night), list(night.parts()), []
    names = list(dict.fromkeys(pools.values()))
    numbers = {place: names.index(name) for place, name in pools.items()}
    for done, lines in enumerate(parts, 1):
        block = night.block(con, lines)
        history = block.history(model.categories)
        longest = lines["lead_days"].to_numpy().max() + block.numbers("review").max()
        estimator = estimator_for(block, history, model, max(night.horizon, longest + delay))
        stocked = set_stock_levels(block, history, estimator)
        region = lines["location_id"].replace_strict(numbers, default=-1).to_numpy()
        if len(groups := sold_together(stocked, region)):
            rows = pooling_rows(stocked, model.seasons, groups, delay)
            found.append(
                rows.insert_column(0, pl.Series("pool", np.take(names, groups.max(region))))
            )
        progress("Pooling", done, len(parts))
    return pl.concat(found) if found else pl.DataFrame()


def _tables(rows: pl.DataFrame) -> list[Table]:
    priced = rows["separate_value"].is_not_null().any()
    measure = "value" if priced else "stock"
    figures = {
        "Separate": pl.col("separate_stock"),
        "Pooled": pl.col("pooled_stock"),
        "Safety": pl.col("separate_safety_stock"),
        "Pooled safety": pl.col("pooled_safety_stock"),
        "Saving": pl.col(f"separate_{measure}") - pl.col(f"pooled_{measure}"),
    }
    by_pool = rows.group_by(Pool="pool", maintain_order=True).agg(
        Items=pl.len(), **{name: figure.sum() for name, figure in figures.items()}
    )
    by_item = rows.select(
        Pool="pool",
        Item="item",
        **{name: figures[name] for name in ("Separate", "Pooled", "Saving")},
        Correlation="correlation",
        **{"One shop": "shop_service_level", "All shops": "network_service_level"},
    ).sort(-pl.col("Saving"), "Item", "Pool", nulls_last=True)[:_ITEMS_SHOWN]
    chances = "One shop, All shops: the chance that it, or every one, lasts the cycle on its own."
    titles = (f"Stock in units (Saving: in {'money' if priced else 'units'})", "Largest savings")
    return [
        Table(title, table.columns, table.rows(), _FORMATS, footnote)
        for title, table, footnote in zip(titles, (by_pool, by_item), ("", chances), strict=True)
    ]
