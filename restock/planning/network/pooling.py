"""Pool or not: a block's rows of the `pooling` view, and their total."""

import numpy as np
import polars as pl

from restock.estimation.correlation import error_correlation
from restock.estimation.distributions.base import Floats
from restock.estimation.distributions.groups import Groups
from restock.estimation.forecast.seasons import Seasons
from restock.estimation.history.calendar import YEAR, Calendar
from restock.planning.blocks.targets import StockTargets
from restock.planning.inputs.line_settings import HOLDING, cycle_days
from restock.planning.notices import Notice, notice
from restock.policies.network.pools import Holding, PoolComparison, compare

# An item is worth centralising when a pool removes these shares of its stock and safety stock.
_OF_STOCK, _OF_SAFETY_STOCK = 0.1, 0.25


def sold_together(targets: StockTargets, region: np.ndarray | None = None) -> Groups:
    """The lines of an item that sell, where there are several; by `region`, if that is given."""
    panel = targets.history.panel
    label = panel.series.item.astype(np.int64)
    chosen = targets.block.lines["active"].to_numpy()
    if region is not None:
        label, chosen = label * (region.max() + 1) + region, chosen & (region >= 0)
    several = Groups.by(label, chosen, fewest=2)
    if not len(several):
        return several
    return Groups.by(label, chosen & panel.demand.any(axis=1), fewest=2)


def pools(
    targets: StockTargets, seasons: Seasons, groups: Groups, delay: float = 0
) -> PoolComparison:
    """`delay` is in days."""
    cycle, panel = targets.cycle, targets.history.panel
    delay /= panel.calendar.days
    window = groups.sum(cycle.terms.lead_time + cycle.terms.review) / groups.sizes + delay
    sd = cycle.window.std() * targets.step
    correlation = error_correlation(panel, seasons, groups.of, sd, window)
    return compare(cycle, targets.levels, targets.step, groups, correlation, delay)


def pooling_rows(
    targets: StockTargets, seasons: Seasons, groups: Groups, delay: float = 0
) -> pl.DataFrame:
    """One row per group."""
    if not len(groups):
        return pl.DataFrame()
    found = pools(targets, seasons, groups, delay)
    lines = targets.block.lines.select(
        "item",
        "unit_cost",
        "holding_cost",
        "overage",
        "underage",
        "review_days",
        "requested_policy",
    )[found.leader]
    columns: dict[str, np.ndarray] = {"locations": groups.sizes}
    for name, held in (("separate", found.separate), ("pooled", found.pooled)):
        columns |= {
            f"{name}_stock": held.stock,
            f"{name}_safety_stock": held.stock - held.demand,
            f"{name}_unserved": held.unserved,
            f"{name}_cost": _yearly_cost(lines, held, targets.block.timeline.calendar),
        }
    saved = found.separate.stock - found.pooled.stock
    least = np.maximum(
        _OF_STOCK * found.separate.stock, _OF_SAFETY_STOCK * columns["separate_safety_stock"]
    )
    return (
        lines.select(
            "item",
            "unit_cost",
            **columns,
            correlation=found.correlation,
            shop_service_level=found.separate.service_level,
            network_service_level=found.network_service_level,
            pooled_service_level=found.pooled.service_level,
            worth_centralising=(pl.col("requested_policy") != "newsvendor")
            & pl.Series(saved > least),
        )
        .with_columns(pl.col(pl.Float64).round(6) + 0.0)
        .fill_nan(None)
    )


def pooling_total(rows: pl.DataFrame, pools: int = 1) -> Notice:
    """Stock apart and pooled: in money where any item has a unit cost, and else in units.

    The yearly saving counts only the items that are worth centralising.
    """
    priced = rows.drop_nulls("unit_cost")
    worth = pl.col("unit_cost") if len(priced) else pl.lit(1.0)
    scope = (priced if len(priced) else rows).with_columns(
        separate=pl.col("separate_stock") * worth, pooled=pl.col("pooled_stock") * worth
    )
    separate, pooled = (float(scope[name].sum()) for name in ("separate", "pooled"))
    items = scope["item"].n_unique()
    unpriced = rows["item"].n_unique() - items
    best = scope.filter("worth_centralising").sort(pl.col("pooled") - pl.col("separate"), "item")
    saving = round(float((best["separate_cost"] - best["pooled_cost"]).sum()))
    cost = notice("costs_less" if saving > 0 else "costs_more", amount=abs(saving))
    advice = notice("worth_centralising", items=best["item"], cost=cost if saving else None)
    return notice(
        "pooling",
        pools=notice("one_pool" if pools == 1 else "several_pools"),
        pooled=pooled,
        measure=notice("in_stock_value" if len(priced) else "in_units"),
        separate=separate,
        change=pooled / separate - 1 if separate else 0,
        items=items,
        unpriced=notice("more_unpriced", items=unpriced) if unpriced else None,
        advice=advice if len(best) else notice("none_worth_centralising"),
    )


def _yearly_cost(lines: pl.DataFrame, held: Holding, calendar: Calendar) -> Floats:
    """Of what is left over as a cycle ends, and of the units short where they have a price."""
    review = cycle_days(calendar)
    usual = pl.coalesce("holding_cost", pl.col("unit_cost") * HOLDING.amount / YEAR)
    spoilt = pl.when(pl.col("requested_policy") == "newsvendor").then(pl.col("overage") / review)
    daily = pl.coalesce(spoilt, usual) * pl.Series(held.leftover)
    daily += pl.col("underage").fill_null(0) * pl.Series(held.unserved) / review
    return lines.select(daily * YEAR).to_series().to_numpy()
