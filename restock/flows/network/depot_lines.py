"""A depot's line, in the terms of any other line.

Its levels apply to its own shelf and open orders before tonight's transfers leave, so that no unit
is in two lines' levels. Its demand is all that passes through it.
"""

import numpy as np

from restock.estimation.distributions.base import Distribution, Floats
from restock.estimation.distributions.mixture import Mixture
from restock.flows.network.depots import Dispatch
from restock.flows.planning.decision import CURVES, Columns, Stocked
from restock.flows.surveying.block import POLICY_NAMES
from restock.policies.network.chain import Chain, Depots
from restock.policies.network.ordering import DepotStockProjection


def with_depots(
    columns: Columns, stocked: Stocked, chain: Chain, tonight: Dispatch | None
) -> Columns:
    """The columns of a block's lines, with those of its depots put right."""
    columns = {name: np.array(values) for name, values in columns.items()}
    counted = stocked.block.lines["on_hand"].is_not_null().to_numpy()
    for number, depots in enumerate(chain.depots):
        rows, below = depots.tier.rows, _held_below(chain, depots)
        own = _levels(stocked, chain, number, below)
        own["last_sold"] = depots.tier.outlets.reduce(np.fmax, columns["last_sold"])
        if "ahead" in columns:
            ahead = depots.forecast.by_cycle(depots.cycle.terms.review, columns["ahead"].shape[1])
            own["ahead"] = ahead * depots.forecast.step[:, None]
        for name, values in own.items():
            columns[name][rows] = values
        if tonight:
            orders = _orders(depots, tonight, tonight.projections[number], below, "grid" in columns)
            for name, values in orders.items():
                columns[name][rows[counted[rows]]] = values[counted[rows]]
    return columns


def depot_window(chain: Chain, depots: Depots) -> Distribution:
    """All that passes through each depot until the last shipment from tonight's order is spent."""
    ends = depots.when.last.T + chain.shipping[depots.tier.nodes]
    return Mixture(list(depots.when.chances.T), [depots.forecast.over(end) for end in ends])


def _held_below(chain: Chain, depots: Depots) -> Floats:
    """What the locations that it supplies usually hold just before they are refilled."""
    tier, level, step = depots.tier, chain.echelons.level, depots.forecast.step
    usual = level - chain.stage.usual
    below = np.rint((tier.children.sum(usual) - usual[tier.rows]) / step) * step
    return np.minimum(below, level[tier.nodes])


def _levels(stocked: Stocked, chain: Chain, number: int, below: Floats) -> Columns:
    depots, days = chain.depots[number], stocked.block.timeline.calendar.days
    tier, step, level = depots.tier, depots.forecast.step, chain.echelons.level[depots.tier.nodes]
    base, mean = level - below, depots.drain.mean + tier.children.sum(chain.stage.usual)
    cap = np.floor(stocked.cap[tier.rows] / step + 1e-6) * step
    top = np.minimum(base + (depots.lots.lot - 1) * step, cap)
    demand = tier.outlets.sum(chain.plain.demand * chain.step * chain.live)
    steady = DepotStockProjection(
        chain.echelons.below[number], depots.drain, below, demand
    ).outcome(top)
    return {
        "reorder_point": np.minimum(base, top) - step,
        "order_up_to": top,
        "base": base,
        "safety_stock": np.minimum(base, top) - mean,
        "demand_mean": mean,
        "demand_sd": depot_window(chain, depots).std() * step,
        "per_day": depots.cycle.rate * step / days,
        "step": step,
        "policy": POLICY_NAMES[depots.lots.policy],
        "ready_days": depots.when.mean_first * days,
        "service_level": steady.service_level,
        "fill_rate": steady.fill_rate,
        "scarce": np.zeros(len(step), bool),
        "promise": np.full(len(step), np.nan),
    }


def _orders(
    depots: Depots, tonight: Dispatch, ahead: DepotStockProjection, below: Floats, with_curves: bool
) -> Columns:
    nodes = depots.tier.nodes
    packing, outcome = tonight.claims.packing.take(nodes), ahead.outcome(tonight.sent[nodes])
    columns = {
        "order_quantity": tonight.sent[nodes],
        "need": (tonight.need * tonight.due)[nodes],
        "refill": tonight.refill[nodes],
        "position": tonight.claims.position[nodes] - below,
        "stockout_risk": ahead.early_risk,
        "service_level": outcome.service_level,
        "fill_rate": outcome.fill_rate,
        **packing._asdict(),
    }
    if with_curves:
        grid = packing.grid(tonight.refill[nodes])
        outcomes = np.transpose([ahead.outcome(units) for units in grid.T], (1, 2, 0))
        columns.update(zip(CURVES, (grid, *outcomes), strict=True))
    return columns
