"""A block's levels and orders as an `ORDER_LINES` table, in units and days."""

import numpy as np
import polars as pl

from restock.estimation.distributions.base import Floats
from restock.estimation.history.outliers import outliers
from restock.estimation.moments import SMALLEST_SAMPLE
from restock.planning.blocks.block import POLICY_NAMES, Columns
from restock.planning.blocks.demand_parts import demand_columns
from restock.planning.blocks.proposals import OrderProposal
from restock.planning.blocks.targets import StockTargets
from restock.planning.blocks.tracing import trace_orders
from restock.planning.network.orders import BlockOrders
from restock.planning.stockouts import stockout_columns
from restock.planning.tables import ORDER_LINES, SERVICE_CURVE
from restock.planning.trace import Trace
from restock.policies.ordering.packs import Packing

_OF_AN_ORDER = (
    *("order_quantity", "net_requirement", "lot_quantity", "position", *Packing._fields),
    *("stockout_risk", "service_level", "fill_rate", "expiring", "expected_waste"),
    *("usable_position", "least_order", "service_order", "lost_before_arrival"),  # for the trace
)


def order_lines(
    orders: BlockOrders, cycles: int = 0, with_curves: bool = False
) -> tuple[pl.DataFrame, Trace]:
    """The lines, with the demand of `cycles` coming reviews and if asked their service curves."""
    targets, proposal = orders.targets, orders.proposal
    columns = _levels(targets) | _past(targets) | _promise(targets) | _orders(targets, proposal)
    columns |= stockout_columns(targets.history, targets.block.lines)
    columns |= demand_columns(targets)
    if cycles:
        ahead = targets.estimate.forecast.by_cycle(targets.cycle.terms.cycle_length, cycles)
        terms = targets.cycle.terms
        ahead *= (1 - terms.bare / terms.cycle_length)[:, None]  # what can be served fresh
        columns["cycle_demand"] = np.ascontiguousarray(ahead * targets.step[:, None], np.float32)
    if with_curves:
        columns |= _curves(proposal, targets.step)
    lines = targets.block.lines.with_columns(**orders.with_network(columns), constraint=None)
    dated = lines.with_columns(pl.col("first_sold", "last_sold").cast(pl.Int32, strict=False))
    return ORDER_LINES.conform(dated), trace_orders(lines)


def _levels(targets: StockTargets) -> Columns:
    cycle, levels, step = targets.cycle, targets.capped, targets.step
    terms, mean = cycle.terms, cycle.window.mean()
    windows = [
        (d.chance, d.time * terms.perishable, d.time + terms.review) for d in cycle.deliveries
    ]
    return {
        **targets.adjustments(windows),
        "donor_weight": targets.donor_weight,
        "display_stock": levels.display * step,
        "reorder_point": levels.reorder_point * step,
        "order_up_to": levels.order_up_to * step,
        "base_stock": levels.base * step,
        "safety_stock": (np.minimum(levels.base, levels.order_up_to) - mean) * step,
        "demand_mean": mean * step,
        "demand_sd": cycle.window.std() * step,
        "daily_demand": cycle.rate * step / targets.block.timeline.calendar.days,
        "max_position": targets.max_position,
        "step": step,
        "critical_ratio": np.where(terms.by_cost, levels.target, np.nan),
        "method": targets.estimate.method,
        "fell_back": targets.estimate.fell_back,
        "policy": POLICY_NAMES[levels.policy],
    }


def _past(targets: StockTargets) -> Columns:
    panel, purchases = targets.history.panel, targets.estimator.purchases
    count, first, last = panel.as_sold().sale_periods
    sold = count > 0
    return {
        "has_outlier": np.isin(np.arange(len(panel)), outliers(panel)[0]),
        "first_sold": np.where(sold, panel.calendar.start(first), np.nan),
        "last_sold": np.where(sold, panel.calendar.start(last), np.nan),
        "sale_frequency": count / (last - first + 1),
        "little_history": sold & (purchases.sample < SMALLEST_SAMPLE) & (purchases.number > 0),
    }


def _promise(targets: StockTargets) -> Columns:
    """The chance that the level covers the window, in whole periods so that it can be checked."""
    terms, end = targets.cycle.terms, targets.block.window
    start = np.minimum(np.rint(terms.lead_time) * terms.perishable, end - 1)
    chance = targets.estimate.forecast.between(start, end.astype(float)).cdf(targets.levels.base)
    return {"promise_start": start.astype(int), "promise_end": end, "promise": chance}


def _orders(targets: StockTargets, proposal: OrderProposal | None) -> Columns:
    """A line with no stock figure has no order, and the service of its level."""
    counted = targets.block.counted | targets.cycle.terms.perishable
    columns: Columns = dict.fromkeys(_OF_AN_ORDER, np.full(len(counted), np.nan))
    if not counted.all():
        steady = targets.at_level()
        columns |= {"service_level": steady.service_level, "fill_rate": steady.fill_rate}
    tonight = _tonight(targets, proposal) if proposal else {}
    return columns | {name: np.where(counted, tonight[name], columns[name]) for name in tonight}


def _tonight(targets: StockTargets, proposal: OrderProposal) -> Columns:
    step, projection = targets.step, proposal.projection
    service = projection.outcome(proposal.quantity / step)
    return {
        "order_quantity": proposal.quantity,
        "net_requirement": np.where(proposal.triggered, proposal.net_requirement, 0),
        "lot_quantity": proposal.lot_quantity,
        "position": projection.position * step,
        "usable_position": projection.position * step,
        "least_order": projection.need * step,
        "service_order": projection.need_for_service * step,
        "expiring": projection.expiring * step,
        "expected_waste": projection.waste(proposal.quantity / step) * step,
        "lost_before_arrival": projection.lost_before_arrival * step,
        "stockout_risk": np.where(targets.cycle.terms.perishable, np.nan, projection.early_risk),
        **proposal.packing._asdict(),
        "service_level": service.service_level,
        "fill_rate": service.fill_rate,
    }


def _curves(proposal: OrderProposal | None, step: Floats) -> Columns:
    if proposal is None:
        return dict.fromkeys((*SERVICE_CURVE, "curve_waste"), Packing.of(step).grid(0 * step))
    grid = proposal.packing.grid(proposal.lot_quantity)
    short, service, fill = proposal.projection.outcomes(grid / step[:, None])
    waste = (proposal.projection.waste(grid.T / step) * step).T.astype(np.float32)
    curves = zip(SERVICE_CURVE, (grid, short * step[:, None], service, fill), strict=True)
    return dict(curves) | {"curve_waste": waste}
