"""The stock that each service level would take, by the nightly rule for levels."""

from copy import copy
from dataclasses import replace
from typing import Any

import numpy as np
import polars as pl

from restock.estimation.distributions.base import Floats
from restock.estimation.forecast.seasons import Seasons
from restock.planning.blocks.targets import StockTargets
from restock.planning.network.depots import link
from restock.planning.tables import KEY
from restock.policies.nightly.cycle import Cycle
from restock.policies.nightly.levels import set_levels

TARGETS = (0.8, 0.9, 0.95, 0.97, 0.98, 0.99, 0.995)


def valued(lines: pl.DataFrame) -> tuple[str, pl.DataFrame]:
    """The measure of stock, and each line's `worth` a unit in it. Perishables hold no stock."""
    kept = lines.filter(pl.col("requested_policy") != "newsvendor", "active")
    for measure in ("unit_cost", "price"):
        if 2 * kept[measure].count() > len(kept):
            return measure, kept.select(*KEY, worth=pl.col(measure).clip(0))
    return "units", kept.select(*KEY, worth=1.0)


def at_each_target(targets: StockTargets, seasons: Seasons) -> pl.DataFrame:
    """Rows by line and target; the target is null for the levels as they are."""
    cycle = targets.cycle
    parts = [_figures(targets, seasons).with_columns(target=pl.lit(None, pl.Float64))]
    for target in TARGETS:
        share = np.full(len(targets.step), target)
        other = copy(cycle)  # the distributions of demand do not depend on the target
        other.terms = cycle.terms._replace(service_level=share, fill_rate=share * np.nan)
        tried = replace(targets, cycle=other, levels=set_levels(other))
        parts.append(_figures(tried, seasons).with_columns(target=target))
    return pl.concat(parts)


def price_of_service(
    parts: list[pl.DataFrame], lines: pl.DataFrame, stored: pl.DataFrame
) -> dict[str, Any] | None:
    """Totals by target. A sample is scaled up by its share of the stored levels' worth."""
    measure, every = valued(lines)
    priced = every.drop_nulls("worth")
    if not parts or not len(rows := pl.concat(parts).join(priced, on=KEY)):
        return None
    sample = rows.select(KEY).unique()
    levels = stored.join(priced, on=KEY).select(*KEY, size=pl.col("order_up_to") * pl.col("worth"))
    seen = float(levels.join(sample, on=KEY)["size"].sum())
    scale = float(levels["size"].sum()) / seen if seen else len(priced) / len(sample)

    def total(name: str) -> pl.Expr:
        return (pl.col(name) * pl.col("worth")).sum()

    now, *points = (
        rows.group_by("target")
        .agg(stock=total("stock") * scale, fill_rate=1 - total("short") / total("demand"))
        .fill_nan(None)
        .sort("target")
        .to_dicts()
    )
    counts = {"sampled": len(sample), "lines": len(priced), "unpriced": len(every) - len(priced)}
    return {"measure": measure, "now": now, "points": points, **counts}


def _figures(targets: StockTargets, seasons: Seasons) -> pl.DataFrame:
    demand = targets.cycle.rate * targets.step
    return targets.block.lines.select(
        *KEY,
        stock=_average_stock(targets, seasons),
        demand=demand,
        short=demand * (1 - targets.at_level().fill_rate),
    )


def _average_stock(targets: StockTargets, seasons: Seasons) -> Floats:
    """In units. A depot that buys holds that of all below it, goods on the way to them included."""
    levels = targets.capped
    position = (levels.reorder_point + 1 + levels.order_up_to) / 2
    stock = _left(targets.cycle, position) * targets.step
    _, chain = link(targets, seasons)
    if chain:
        for depots in chain.depots:
            step, level = depots.forecast.step, chain.echelons.level[depots.tier.nodes]
            stock[depots.tier.rows] = step * _left(
                depots.cycle, level / step + (depots.lots.lot - 1) / 2
            )
        stock[chain.tree.source >= 0] = 0
    return stock


def _left(cycle: Cycle, position: Floats) -> Floats:
    """Halfway between what is left as an order lands and as its cycle ends."""
    left = (cycle.before.leftover(position) + cycle.window.leftover(position)) / 2
    return np.where(position > 0, left, 0)
