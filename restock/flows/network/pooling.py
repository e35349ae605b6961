"""Pool or not: a block's rows of the `pooling` view, and their total in words."""

import numpy as np
import polars as pl

from restock.estimation.correlation import error_correlation
from restock.estimation.distributions.base import Floats
from restock.estimation.distributions.groups import Groups
from restock.estimation.forecast.seasons import Seasons
from restock.estimation.history.calendar import YEAR, Calendar
from restock.flows.notes import examples
from restock.flows.planning.decision import Stocked
from restock.flows.surveying.settings import HOLDING, cycle_days
from restock.policies.network.pools import Comparison, Holding, compare
from restock.presentation.summary import counted

# An item is worth centralising when a pool removes these shares of its stock and safety stock.
_OF_STOCK, _OF_SAFETY_STOCK = 0.1, 0.25


def sold_together(stocked: Stocked, region: np.ndarray | None = None) -> Groups:
    """The lines of an item that sell, where there are several; by `region`, if that is given."""
    panel = stocked.history.panel
    label = panel.series.item.astype(np.int64)
    chosen = stocked.block.lines["active"].to_numpy()
    if region is not None:
        label, chosen = label * (region.max() + 1) + region, chosen & (region >= 0)
    several = Groups.by(label, chosen, fewest=2)
    if not len(several):
        return several
    return Groups.by(label, chosen & panel.demand.any(axis=1), fewest=2)


def pools(stocked: Stocked, seasons: Seasons, groups: Groups, delay: float = 0) -> Comparison:
    """`delay` is in days."""
    cycle, panel = stocked.cycle, stocked.history.panel
    delay /= panel.calendar.days
    window = groups.sum(cycle.terms.lead_time + cycle.terms.review) / groups.sizes + delay
    sd = cycle.window.std() * stocked.step
    correlation = error_correlation(panel, seasons, groups.of, sd, window)
    return compare(cycle, stocked.levels, stocked.step, groups, correlation, delay)


def pooling_rows(
    stocked: Stocked, seasons: Seasons, groups: Groups, delay: float = 0
) -> pl.DataFrame:
    """One row per group."""
    if not len(groups):
        return pl.DataFrame()
    found = pools(stocked, seasons, groups, delay)
    lines = stocked.block.lines.select(
        "item", "unit_cost", "holding", "overage", "underage", "review", "policy"
    )[found.leader]
    columns: dict[str, np.ndarray] = {"locations": groups.sizes}
    for name, held in (("separate", found.separate), ("pooled", found.pooled)):
        columns |= {
            f"{name}_stock": held.stock,
            f"{name}_safety_stock": held.stock - held.demand,
            f"{name}_unserved": held.unserved,
            f"{name}_cost": _yearly_cost(lines, held, stocked.block.timeline.calendar),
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
            worth_centralising=(pl.col("policy") != "newsvendor") & pl.Series(saved > least),
        )
        .with_columns(pl.col(pl.Float64).round(6) + 0.0)
        .fill_nan(None)
    )


def total_in_words(rows: pl.DataFrame, pool: str = "One pool") -> str:
    """In money where any item has a unit cost, and else in units."""
    priced = rows.drop_nulls("unit_cost")
    worth = pl.col("unit_cost") if len(priced) else pl.lit(1.0)
    scope = (priced if len(priced) else rows).with_columns(
        separate=pl.col("separate_stock") * worth, pooled=pl.col("pooled_stock") * worth
    )
    separate, pooled = (float(scope[name].sum()) for name in ("separate", "pooled"))
    change = pooled / separate - 1 if separate else 0
    words = (
        f"{pool} would meet the same target with {pooled:,.0f} "
        f"{'in stock value' if len(priced) else 'units'} in place of {separate:,.0f} "
        f"({change:+.0%}), on {counted(scope['item'].n_unique(), 'item')} sold at several locations"
    )
    if unpriced := len(priced) and rows["item"].n_unique() - priced["item"].n_unique():
        words += f" ({unpriced:,} more have no unit cost)"
    if saving := round(float((rows["separate_cost"] - rows["pooled_cost"]).sum())):
        words += f", and cost {abs(saving):,} a year {'less' if saving > 0 else 'more'}"
    best = scope.filter("worth_centralising").sort(pl.col("pooled") - pl.col("separate"), "item")
    return f"{words}. Worth centralising: {examples(best['item']) or 'none'}."


def _yearly_cost(lines: pl.DataFrame, held: Holding, calendar: Calendar) -> Floats:
    """Of what is left over as a cycle ends, and of the units short where they have a price."""
    review = cycle_days(calendar)
    usual = pl.coalesce("holding", pl.col("unit_cost") * HOLDING.amount / YEAR)
    spoilt = pl.when(pl.col("policy") == "newsvendor").then(pl.col("overage") / review)
    daily = pl.coalesce(spoilt, usual) * pl.Series(held.leftover)
    daily += pl.col("underage").fill_null(0) * pl.Series(held.unserved) / review
    return lines.select(daily * YEAR).to_series().to_numpy()
