"""A depot's line, in the terms of any other line.

Its levels apply to its own shelf and open orders before tonight's transfers leave, so that no unit
is in two lines' levels. Its demand is all that passes through it.
"""

import numpy as np

from restock.estimation.distributions.base import Distribution, Floats
from restock.estimation.distributions.extrapolated import Extrapolated
from restock.estimation.distributions.mixture import Mixture
from restock.planning.blocks.block import POLICY_NAMES, Columns
from restock.planning.blocks.targets import StockTargets
from restock.planning.network.depots import Dispatch
from restock.planning.tables import SERVICE_CURVE
from restock.policies.network.chain import Chain, Depots
from restock.policies.network.ordering import DepotStockProjection


def with_depots(
    columns: Columns, targets: StockTargets, chain: Chain, tonight: Dispatch | None
) -> Columns:
    """The columns of a block's lines, with those of its depots put right."""
    columns = {name: np.array(values) for name, values in columns.items()}
    counted = targets.block.counted
    for number, depots in enumerate(chain.depots):
        rows, below = depots.tier.rows, _held_below(chain, depots)
        own = _levels(targets, chain, number, below)
        own["last_sold"] = depots.tier.outlets.reduce(np.fmax, columns["last_sold"])
        if targets.adjusted:
            own |= _adjustments(targets, chain, depots)
        if "cycle_demand" in columns:
            ahead = depots.forecast.by_cycle(
                depots.cycle.terms.review, columns["cycle_demand"].shape[1]
            )
            own["cycle_demand"] = ahead * depots.forecast.step[:, None]
        for name, values in own.items():
            columns[name][rows] = values
        if tonight:
            orders = _orders(chain, number, tonight, below, SERVICE_CURVE[0] in columns)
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


def _levels(targets: StockTargets, chain: Chain, number: int, below: Floats) -> Columns:
    depots, days = chain.depots[number], targets.block.timeline.calendar.days
    tier, step, level = depots.tier, depots.forecast.step, chain.echelons.level[depots.tier.nodes]
    base, mean = level - below, depots.drain.mean + tier.children.sum(chain.stage.usual)
    cap = np.floor(targets.max_position[tier.rows] / step + 1e-6) * step
    top = np.minimum(base + (depots.lots.lot - 1) * step, cap)
    demand = tier.outlets.sum(chain.plain.demand * chain.step * chain.live)
    steady = DepotStockProjection(
        chain.echelons.below[number], depots.drain, below, demand
    ).outcome(top)
    return {
        "reorder_point": np.minimum(base, top) - step,
        "order_up_to": top,
        "base_stock": base,
        "safety_stock": np.minimum(base, top) - mean,
        "demand_mean": mean,
        "demand_sd": depot_window(chain, depots).std() * step,
        "daily_demand": depots.cycle.rate * step / days,
        "step": step,
        "policy": POLICY_NAMES[depots.lots.policy],
        "ready_days": depots.when.mean_first * days,
        "service_level": steady.service_level,
        "fill_rate": steady.fill_rate,
        "display_stock": np.zeros(len(step)),
        "little_history": np.zeros(len(step), bool),
        "promise": np.full(len(step), np.nan),
    }


def _orders(
    chain: Chain, number: int, tonight: Dispatch, below: Floats, with_curves: bool
) -> Columns:
    depots, ahead = chain.depots[number], tonight.projections[number]
    nodes, lost = depots.tier.nodes, depots.drain.values - ahead.drain.values
    level, expiring = chain.echelons.level[nodes], tonight.expiring[depots.tier.rows]
    packing, outcome = tonight.claims.packing.take(nodes), ahead.outcome(tonight.sent[nodes])
    columns = {
        "order_quantity": tonight.sent[nodes],
        "net_requirement": (tonight.net_requirement * tonight.triggered)[nodes],
        "lot_quantity": tonight.lot_quantity[nodes],
        "position": tonight.claims.position[nodes] - below,
        "usable_position": ahead.position - below + expiring,
        "expiring": expiring,
        "expected_waste": _waste(depots, ahead.position, tonight.sent[nodes]),
        "service_order": np.full(len(nodes), np.inf),
        "least_order": np.maximum(level - tonight.claims.position[nodes], 0),
        "lost_before_arrival": (lost * depots.drain.chances).sum(axis=1),
        "stockout_risk": ahead.early_risk,
        "service_level": outcome.service_level,
        "fill_rate": outcome.fill_rate,
        **packing._asdict(),
    }
    if with_curves:
        grid = packing.grid(tonight.lot_quantity[nodes])
        outcomes = np.transpose([ahead.outcome(units) for units in grid.T], (1, 2, 0))
        columns.update(zip(SERVICE_CURVE, (grid, *outcomes), strict=True))
        columns["curve_waste"] = np.transpose([_waste(depots, ahead.position, x) for x in grid.T])
    return columns


def _waste(depots: Depots, position: Floats, order: Floats) -> Floats:
    """What all the demand through each depot leaves of its order, within its shelf life."""
    terms, step = depots.cycle.terms, depots.forecast.step
    if not terms.expires.any():
        return np.full(len(step), np.nan)
    life = np.where(terms.expires, terms.shelf_life, 0)
    demand, position = Extrapolated(depots.forecast).over(terms.lead_time + life), position.clip(0)
    left = demand.leftover((position + order) / step) - demand.leftover(position / step)
    return np.where(terms.expires, left * step, np.nan)


def _adjustments(targets: StockTargets, chain: Chain, depots: Depots) -> Columns:
    """What the buyer's knowledge of its outlets adds to each depot's demand."""
    outlets, ends = depots.tier.outlets, depots.when.last.T + chain.shipping[depots.tier.nodes]
    spans = [
        (outlets.spread(chance), outlets.spread(0 * end), outlets.spread(end))
        for chance, end in zip(depots.when.chances.T, ends, strict=True)
    ]
    return {name: outlets.sum(x * chain.live) for name, x in targets.adjustments(spans).items()}
