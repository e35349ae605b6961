"""The rows of `placement`: where safety stock sits, and two other ways to run a network."""

import numpy as np
import polars as pl

from restock.estimation.distributions.base import Floats
from restock.estimation.distributions.groups import Groups
from restock.estimation.history.calendar import YEAR
from restock.planning.blocks.block import Block
from restock.policies.network.chain import Chain
from restock.policies.network.mixed_plan import mixed_plan
from restock.policies.network.periods import nested_periods


def placement_rows(block: Block, chain: Chain | None, safety_stock: Floats) -> pl.DataFrame:
    if chain is None:
        return pl.DataFrame()
    change, draws = _mixed(block, chain)
    return (
        block.lines.select(
            "item",
            "location",
            "unit_cost",
            supplied_by="source",
            safety_stock=safety_stock,
            mixed_safety_stock=safety_stock + change,
            emergency_units=draws,
            order_period_days=_periods(block, chain),
        )
        .filter(chain.tree.parent[: chain.tree.lines] >= 0)
        .with_columns(pl.col(pl.Float64).round(6) + 0.0)
        .fill_nan(None)
    )


def _mixed(block: Block, chain: Chain) -> tuple[Floats, Floats]:
    """The change in each line's stock under the mixed plan, and the units a year that it draws."""
    tree = chain.tree
    change, draws = np.zeros((2, tree.lines))
    shops = np.flatnonzero(chain.live & ~tree.is_depot)
    if not len(shops):
        return change, draws
    groups = Groups.by(tree.source[shops], np.ones(len(shops), bool))
    depots, correlation = groups.max(tree.source[shops]), np.zeros(tree.lines)
    for tier in chain.depots:
        correlation[tier.tier.rows] = tier.forecast.correlation
    holding, review, fee = map(block.numbers, ("holding_cost", "review_days", "order_cost"))
    plan = mixed_plan(
        chain.echelons.curves.take(shops),
        groups,
        step=chain.step[shops],
        demand=(chain.plain.demand * chain.step)[shops],
        correlation=correlation[depots],
        holding=(holding * review)[shops],
        reserve_holding=holding[depots] * groups.max(review[shops]),
        draw_cost=np.where(fee > 0, fee, np.nan)[shops],
    )
    # What a shop holds to allow for a short depot goes back to the depot, beside the reserve.
    level = chain.echelons.level[shops]
    mixing = (plan.reserve > 0)[groups.of]
    change[shops] = (plan.level - level) * mixing
    change[depots] = plan.reserve + groups.sum((level - plan.alone).clip(0) * mixing)
    draws[shops] = plan.draws * mixing * YEAR / review[shops]
    return change, draws


def _periods(block: Block, chain: Chain) -> Floats:
    tree, days = chain.tree, block.timeline.calendar.days
    holding, review, fee = map(block.numbers, ("holding_cost", "review_days", "order_cost"))
    rate = chain.plain.rate * chain.step * chain.live / days
    networks = Groups.by(tree.root[: tree.lines], np.ones(tree.lines, bool))
    known = (networks.sum(fee) * networks.sum(holding) * networks.sum(rate) > 0)[networks.of]
    if not known.any():
        return np.full(tree.lines, np.nan)
    base = -networks.max(-review)[networks.of].clip(max=-1e-9)
    periods = nested_periods(
        tree, order_cost=fee, holding=np.nan_to_num(holding), rate=rate, base=base
    )
    return np.where(known, periods, np.nan)
