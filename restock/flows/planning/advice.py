"""Plan one block, and put the result into frames. This is all that a worker does."""

from typing import NamedTuple

import numpy as np
import polars as pl

from restock.estimation.bands import bands
from restock.estimation.distributions.base import Floats
from restock.estimation.model import Model
from restock.estimation.moments import SMALLEST_SAMPLE
from restock.estimation.sampling import degrees_of_freedom
from restock.flows.network.depots import reach
from restock.flows.network.orders import supply
from restock.flows.network.pooling import pooling_rows, sold_together
from restock.flows.planning.decision import (
    Ordered,
    Stocked,
    estimator_for,
    set_stock_levels,
)
from restock.flows.planning.trade_customers import trade_customers
from restock.flows.surveying.block import POLICIES, Block
from restock.flows.surveying.catalogue import KEY
from restock.policies.nightly.levels import critical_ratio
from restock.policies.ordering.packs import Packing

_FACTS = [
    *KEY,
    *("item", "location", "description", "supplier", "unit_cost", "price", "pack_size", "shortage"),
    *("on_hand", "backorders", "uncounted", "negative", "active", "lost", "order_day", "wait"),
    *("lead_time_days", "review", "order_cost", "holding", "joint_days", "purchase_order"),
    *("min_order_value", "goal", "share", "on_order", "written_off", "overdue"),
    *("supply", "source", "supplies"),
]


class Job(NamedTuple):
    """What every block of a run is asked for."""

    model: Model
    horizon: float
    """The days to forecast."""
    cycles: int
    """The reviews to plan ahead."""
    with_curves: bool
    """Whether a budget or a supplier's terms may still change the orders."""
    rebalance: bool = False


class Advice(NamedTuple):
    lines: pl.DataFrame
    tables: dict[str, pl.DataFrame]
    """Rows for the tables that show the current run alone, by table."""


def plan_block(block: Block, job: Job) -> Advice:
    history = block.history(job.model.categories)
    stocked = set_stock_levels(
        block, history, estimator_for(block, history, job.model, max(job.horizon, reach(block)))
    )
    pooling = pooling_rows(stocked, job.model.seasons, sold_together(stocked))
    supplied = supply(stocked, job.model.seasons, job.rebalance)
    stocked = supplied.stocked
    counted = block.lines["on_hand"].is_not_null().to_numpy() | stocked.cycle.terms.perishable
    columns = _levels(stocked) | _past(stocked) | _promise(stocked)
    columns = supplied.columns(columns | _orders(stocked, supplied.ordered, counted, job))
    lines = block.lines.select(_FACTS).with_columns(**columns)
    tables = {"forecasts": _forecasts(stocked, job.horizon), "customer_moments": _moments(stocked)}
    tables |= {"trade_customers": trade_customers(stocked), "pooling": pooling}
    return Advice(lines, tables | supplied.tables(columns))


def _levels(stocked: Stocked) -> dict[str, np.ndarray]:
    cycle, levels, step = stocked.cycle, stocked.capped, stocked.step
    terms, mean = cycle.terms, cycle.window.mean()
    policy = np.array(list(POLICIES.values()))[levels.policy]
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
        "ratio": np.where(terms.by_cost, critical_ratio(terms, terms.review), np.nan),
        "method": stocked.estimate.method,
        "fell_back": stocked.estimate.fell_back,
        "policy": policy,
    }


def _past(stocked: Stocked) -> dict[str, np.ndarray]:
    panel, purchases = stocked.history.panel, stocked.estimator.purchases
    selling = panel.demand > 0
    last = panel.calendar.start(panel.periods - 1 - selling[:, ::-1].argmax(axis=1))
    sold = selling.any(axis=1)
    return {
        "last_sold": np.where(sold, last, np.nan),
        "scarce": sold & (purchases.sample < SMALLEST_SAMPLE) & (purchases.number > 0),
    }


def _promise(stocked: Stocked) -> dict[str, np.ndarray]:
    """The chance that the level covers the window, in whole periods so that it can be checked."""
    terms, end = stocked.cycle.terms, stocked.block.window
    start = np.minimum(np.rint(terms.lead_time) * terms.perishable, end - 1)
    chance = stocked.estimate.outlook.between(start, end.astype(float)).cdf(stocked.levels.base)
    return {"promise_start": start.astype(int), "promise_end": end, "promise": chance}


def _orders(
    stocked: Stocked, ordered: Ordered | None, counted: np.ndarray, job: Job
) -> dict[str, np.ndarray]:
    """NaN stands wherever there is no stock figure to order from."""
    step, outcome = stocked.step, stocked.at_level()
    names = ("order_quantity", "need", "refill", "position", "stockout_risk", *Packing._fields)
    columns: dict[str, np.ndarray] = dict.fromkeys(names, np.full(len(step), np.nan))
    columns |= {"service_level": outcome.service_level, "fill_rate": outcome.fill_rate}
    if job.cycles:
        columns["ahead"] = _by_review(stocked, job.cycles)
    if job.with_curves:
        grid = ordered.packing.grid(ordered.refill) if ordered else np.zeros((len(step), 24))
        points = [
            ordered.prospect.outcome(units / step) if ordered else outcome for units in grid.T
        ]
        short, service, fill = np.transpose(points, (1, 2, 0))
        columns |= {
            "grid": grid,
            "grid_short": short * step[:, None],
            "grid_service": service,
            "grid_fill": fill,
        }
    if ordered is None:
        return columns
    prospect = ordered.prospect
    tonight = prospect.outcome(ordered.quantity / step)
    known = {
        "order_quantity": ordered.quantity,
        "need": np.where(ordered.due, ordered.need, 0),
        "refill": ordered.refill,
        "position": prospect.position * step,
        "stockout_risk": np.where(stocked.cycle.terms.perishable, np.nan, prospect.early_risk),
        "service_level": tonight.service_level,
        "fill_rate": tonight.fill_rate,
        **ordered.packing._asdict(),
    }
    return columns | {name: np.where(counted, known[name], columns[name]) for name in known}


def _by_review(stocked: Stocked, cycles: int) -> Floats:
    """Mean demand of each coming review period; beyond the forecast, at its average."""
    outlook = stocked.estimate.outlook
    reach = outlook.cumulative.shape[1] - 1
    review = np.where(stocked.cycle.terms.review > 0, stocked.cycle.terms.review, 1)
    times = np.arange(cycles + 1)[:, None] * review
    totals = outlook.mean(np.minimum(times, reach)) * np.maximum(times / reach, 1)
    return np.ascontiguousarray(np.diff(totals, axis=0).T * stocked.step[:, None], np.float32)


def _forecasts(stocked: Stocked, horizon: float) -> pl.DataFrame:
    timeline, lines = stocked.block.timeline, stocked.block.lines
    periods = max(round(horizon / timeline.calendar.days), 1)
    mean, quantiles = bands(stocked.estimate.outlook, periods)
    dates = timeline.calendar.start(timeline.periods + timeline.gap + np.arange(periods))
    figures = zip(("mean", "p10", "p50", "p90"), (mean, *quantiles), strict=True)
    return pl.DataFrame(
        {name: np.repeat(lines[name].to_numpy(), periods) for name in KEY}
        | {"date": np.tile(dates, len(lines)).astype("datetime64[D]")}
        | {name: (x * stocked.step[:, None]).ravel().astype(np.float32) for name, x in figures}
    )


def _moments(stocked: Stocked) -> pl.DataFrame:
    purchases, step = stocked.estimator.purchases, stocked.step
    return stocked.block.lines.select(
        *KEY,
        customers=pl.Series(purchases.customers()).replace(0, None),
        purchases=purchases.number.astype(int),
        periods=purchases.periods.astype(int),
        purchase_mean=np.where(purchases.number > 0, purchases.size * step, np.nan).round(9),
        purchase_sd=np.where(
            purchases.number > 1, np.sqrt(purchases.size_variance) * step, np.nan
        ).round(9),
        rule=np.where(np.isinf(degrees_of_freedom(purchases.sample)), "normal", "student"),
    ).fill_nan(None)
