"""A block's levels and orders as columns of its lines, in units and days."""

import numpy as np
import polars as pl

from restock.estimation.distributions.base import Floats
from restock.estimation.history.outliers import outliers
from restock.estimation.moments import SMALLEST_SAMPLE
from restock.flows.network.orders import Supplied
from restock.flows.planning.decision import (
    CURVES,
    Columns,
    Ordered,
    Stocked,
)
from restock.flows.surveying.block import POLICY_NAMES
from restock.flows.surveying.catalogue import KEY
from restock.policies.ordering.packs import Packing

# The columns of the survey that later stages read.
_FACTS = [
    *KEY,
    *("item", "location", "description", "supplier", "unit_cost", "price", "pack_size", "shortage"),
    *("on_hand", "backorders", "uncounted", "negative", "active", "lost", "order_day", "wait"),
    *("lead_time_days", "review", "order_cost", "holding", "joint_days", "purchase_order"),
    *("min_order_value", "goal", "share", "on_order", "written_off", "overdue"),
    *("supply", "source", "supplies"),
]
_OF_AN_ORDER = (
    *("order_quantity", "need", "refill", "position", *Packing._fields),
    *("stockout_risk", "service_level", "fill_rate"),
)


def advised_lines(supplied: Supplied, cycles: int = 0, with_curves: bool = False) -> pl.DataFrame:
    """With the demand of `cycles` coming reviews, and if asked the service of other quantities."""
    stocked, ordered = supplied.stocked, supplied.ordered
    columns = _levels(stocked) | _past(stocked) | _promise(stocked) | _orders(stocked, ordered)
    if cycles:
        ahead = stocked.estimate.forecast.by_cycle(stocked.cycle.terms.cycle_length, cycles)
        columns["ahead"] = np.ascontiguousarray(ahead * stocked.step[:, None], np.float32)
    if with_curves:
        columns |= _curves(ordered, stocked.step)
    return stocked.block.lines.select(_FACTS).with_columns(**supplied.columns(columns))


def _levels(stocked: Stocked) -> Columns:
    cycle, levels, step = stocked.cycle, stocked.capped, stocked.step
    terms, mean = cycle.terms, cycle.window.mean()
    return {
        "reorder_point": levels.reorder_point * step,
        "order_up_to": levels.order_up_to * step,
        "base": levels.base * step,
        "safety_stock": (np.minimum(levels.base, levels.order_up_to) - mean) * step,
        "demand_mean": mean * step,
        "demand_sd": cycle.window.std() * step,
        "per_day": cycle.rate * step / stocked.block.timeline.calendar.days,
        "cap": stocked.cap,
        "step": step,
        "ratio": np.where(terms.by_cost, levels.target, np.nan),
        "method": stocked.estimate.method,
        "fell_back": stocked.estimate.fell_back,
        "policy": POLICY_NAMES[levels.policy],
    }


def _past(stocked: Stocked) -> Columns:
    panel, purchases = stocked.history.panel, stocked.estimator.purchases
    selling = panel.demand > 0
    last = panel.calendar.start(panel.periods - 1 - selling[:, ::-1].argmax(axis=1))
    sold = selling.any(axis=1)
    return {
        "has_outlier": np.isin(np.arange(len(panel)), outliers(panel)[0]),
        "last_sold": np.where(sold, last, np.nan),
        "scarce": sold & (purchases.sample < SMALLEST_SAMPLE) & (purchases.number > 0),
    }


def _promise(stocked: Stocked) -> Columns:
    """The chance that the level covers the window, in whole periods so that it can be checked."""
    terms, end = stocked.cycle.terms, stocked.block.window
    start = np.minimum(np.rint(terms.lead_time) * terms.perishable, end - 1)
    chance = stocked.estimate.forecast.between(start, end.astype(float)).cdf(stocked.levels.base)
    return {"promise_start": start.astype(int), "promise_end": end, "promise": chance}


def _orders(stocked: Stocked, ordered: Ordered | None) -> Columns:
    """A line with no stock figure has no order, and the service of its level."""
    counted = stocked.block.lines["on_hand"].is_not_null().to_numpy()
    counted = counted | stocked.cycle.terms.perishable
    columns: Columns = dict.fromkeys(_OF_AN_ORDER, np.full(len(counted), np.nan))
    if not counted.all():
        steady = stocked.at_level()
        columns |= {"service_level": steady.service_level, "fill_rate": steady.fill_rate}
    tonight = _tonight(stocked, ordered) if ordered else {}
    return columns | {name: np.where(counted, tonight[name], columns[name]) for name in tonight}


def _tonight(stocked: Stocked, ordered: Ordered) -> Columns:
    step, projection = stocked.step, ordered.projection
    outcome = projection.outcome(ordered.quantity / step)
    return {
        "order_quantity": ordered.quantity,
        "need": np.where(ordered.due, ordered.need, 0),
        "refill": ordered.refill,
        "position": projection.position * step,
        "stockout_risk": np.where(stocked.cycle.terms.perishable, np.nan, projection.early_risk),
        **ordered.packing._asdict(),
        "service_level": outcome.service_level,
        "fill_rate": outcome.fill_rate,
    }


def _curves(ordered: Ordered | None, step: Floats) -> Columns:
    if ordered is None:
        return dict.fromkeys(CURVES, Packing.of(step).grid(0 * step))
    grid = ordered.packing.grid(ordered.refill)
    short, service, fill = ordered.projection.outcomes(grid / step[:, None])
    return dict(zip(CURVES, (grid, short * step[:, None], service, fill), strict=True))
