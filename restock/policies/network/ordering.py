"""A depot's order: what its whole echelon lacks, with every unit counted once."""

from typing import NamedTuple

import numpy as np

from restock.estimation.distributions.base import Floats
from restock.estimation.distributions.counts import Counts
from restock.policies.network.chain import Chain, Depots
from restock.policies.network.curves import Curves, Figure
from restock.policies.network.drain import Drain, drawn_in_lots
from restock.policies.network.echelons import least_stock
from restock.policies.nightly.projection import TOLERANCE, ScheduledReceipts
from restock.policies.nightly.stock_projection import CycleService
from restock.policies.nightly.terms import PolicyKind
from restock.policies.one_period.service import share_served


class DepotStockProjection(NamedTuple):
    """What an order does for a tier's shops in the last cycle that it supplies. All is in units."""

    shops: Curves
    drain: Drain
    """Less the sales that will be lost before the order lands."""
    position: Floats
    """Of the echelon."""
    demand: Floats
    early_risk: Floats | float = np.nan
    """The chance that a shop runs short in the last cycle before the order can reach it."""

    def outcome(self, order: Floats) -> CycleService:
        missed, short = (
            self.drain.expect(self.shops, figure, self.position + order)
            for figure in (Figure.MISSED, Figure.SHORT)
        )
        return CycleService(
            short, share_served(missed, self.demand), share_served(short, self.demand)
        )


def counted_stock(chain: Chain, depots: Depots, position: Floats, wanted: Floats) -> Floats:
    """What the nodes under each depot hold toward its level. The arguments are by node.

    A surplus counts only as far as it will keep its own shop from ordering: it covers no other.
    """
    tree, level, step = chain.tree, chain.echelons.level, chain.stage.step
    wait = depots.tier.children.spread(depots.when.mean_last)
    distribution = chain.plain.forecast.over(wait[: tree.lines])
    mean, variance = (
        (figure * chain.live)[tree.row] for figure in (distribution.mean(), distribution.var())
    )
    for lower in chain.depots:
        nodes = lower.tier.nodes
        if wait[nodes].any():
            distribution = lower.forecast.over(wait[nodes])
            mean[nodes], variance[nodes] = distribution.mean(), distribution.var()
    headroom = np.floor(np.maximum(position + wanted - level, 0) / step + TOLERANCE)
    drawn = drawn_in_lots(Counts(mean, variance), headroom, np.maximum(chain.lot / step, 1))
    return depots.tier.children.sum(level - wanted + (mean - drawn) * step)


def projection(
    chain: Chain, number: int, held: Floats, due: ScheduledReceipts
) -> DepotStockProjection:
    """`held` is each depot's stock with `counted_stock`, and `due` is in each line's steps."""
    tree, terms, depots = chain.tree, chain.terms, chain.depots[number]
    tier, drain, when = depots.tier, depots.drain, depots.when
    in_time = due.in_sequence[:, None] | (
        due.times <= (terms.lead_time + terms.review)[due.series, None]
    )
    coming = (due.chances * in_time).sum(axis=1)
    # What is shipped no sooner than tonight's order cannot save a sale before it.
    sooner = np.zeros(tree.lines)
    slot = when.mean_first - chain.shipping[tier.nodes]
    sooner[tier.rows] = np.minimum(slot, terms.lead_time[tier.rows] - 1e-3)
    early = (due.chances * (due.times < sooner[due.series, None])).sum(axis=1)
    soon, counted = (
        held + (due.total(tree.lines, weight) * chain.step)[tier.rows] for weight in (early, coming)
    )
    lost = tier.outlets.sum(chain.live & ~terms.lost) == 0
    before = drain.values * (when.mean_first / when.mean_last)[:, None]
    missed = np.maximum(before - np.maximum(soon, 0)[:, None], 0) * lost[:, None]
    demand = tier.outlets.sum(chain.plain.demand * chain.step * chain.live)
    shops = chain.echelons.below[number]
    meanwhile = drain.part(np.maximum(slot, 0) / when.mean_last)
    risk = 1 - share_served(meanwhile.expect(shops, Figure.MISSED, soon), demand)
    return DepotStockProjection(
        shops, drain._replace(values=drain.values - missed), counted, demand, risk
    )


def refill(
    chain: Chain, depots: Depots, ahead: DepotStockProjection
) -> tuple[Floats, Floats, np.ndarray]:
    """The position that the level applies to, what to order if an order is placed, and whether."""
    step, level = depots.forecast.step, chain.echelons.level[depots.tier.nodes]
    risk = depots.drain.expect(ahead.shops, Figure.RISK, level)
    enough = np.minimum(least_stock(ahead.shops, ahead.drain, risk, level, step), level)
    position = np.rint((ahead.position + level - enough) / step) * step
    lot, lacking = depots.lots.lot * step, level - position
    fixed = np.maximum(np.ceil(lacking / lot - TOLERANCE), 1) * lot
    topped = np.maximum(lacking + lot - step, 0)
    need = np.where(depots.lots.policy == PolicyKind.FIXED_QUANTITY, fixed, topped)
    return position, need, lacking > step / 2
