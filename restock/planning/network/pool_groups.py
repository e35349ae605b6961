"""What any grouping of locations into pools would save."""

from collections.abc import Callable, Sequence

import numpy as np
import polars as pl

from restock.errors import InputError
from restock.estimation.model import Model
from restock.planning.blocks.solving import standalone_targets
from restock.planning.inputs.preparation import PlanningInputs
from restock.planning.network.pooling import pooling_rows, sold_together
from restock.settings.values import suggestion

_LISTED = 10  # locations in an error


def compare_pools(
    inputs: PlanningInputs,
    model: Model,
    pools: dict[int, str],
    delay: float,
    on_block: Callable[[int, int], None],
) -> pl.DataFrame:
    """Rows as in the view `pooling`, with the pool's name. `delay` is the days to serve from it."""
    parts, found, names = list(inputs.parts()), [], list(dict.fromkeys(pools.values()))
    numbers = {place: names.index(name) for place, name in pools.items()}
    for done, lines in enumerate(parts, 1):
        block = inputs.block(lines)
        longest = lines["lead_days"].to_numpy().max() + block.numbers("review_days").max()
        targets = standalone_targets(block, model, max(inputs.horizon, longest + delay))
        region = lines["location_id"].replace_strict(numbers, default=-1).to_numpy()
        if len(groups := sold_together(targets, region)):
            pool = pl.Series("pool", np.take(names, groups.max(region)))
            found.append(pooling_rows(targets, model.seasons, groups, delay).insert_column(0, pool))
        on_block(done, len(parts))
    if not found:
        raise InputError(
            "No item is sold at two locations of one pool.",
            "Load sales with a location column, or put more locations into a --group.",
        )
    return pl.concat(found).with_columns(
        separate_value=pl.col("separate_stock") * pl.col("unit_cost"),
        pooled_value=pl.col("pooled_stock") * pl.col("unit_cost"),
    )


def pools_of(groups: Sequence[str], lines: pl.DataFrame) -> dict[int, str]:
    """The name of each pooled location's pool, by location id. A group is "A,B" or "N=A,B"."""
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
                remedy = hint or f"The locations include {', '.join(places['location'][:_LISTED])}."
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
