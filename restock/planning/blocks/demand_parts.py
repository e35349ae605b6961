"""What lies behind each line's expected demand, and what the coming year holds for it."""

from typing import TYPE_CHECKING

import numpy as np

from restock.estimation.distributions.demand_forecast import read_curve
from restock.estimation.history.calendar import YEAR
from restock.estimation.outlook import PARTS, parts, seen_once, wait_after, year_ahead
from restock.policies.nightly.terms import Terms

if TYPE_CHECKING:
    from restock.estimation.model import Estimate, Estimator
    from restock.planning.blocks.block import Columns
    from restock.planning.blocks.targets import StockTargets

_LONG_WAIT_DAYS = 90  # for what is left of a season's stock to sell


def with_season_ends(terms: Terms, estimator: "Estimator", estimate: "Estimate") -> Terms:
    """Where costs set the target, what a season leaves over is held until it sells."""
    if not terms.by_cost.any():
        return terms
    wait = wait_after(estimator, estimate, terms.lead_time + terms.review)
    cycles = np.where(terms.perishable, 1, np.maximum(wait / terms.cycle_length, 1))
    return terms._replace(overage=terms.overage * np.where(terms.by_cost, cycles, 1))


def demand_columns(targets: "StockTargets") -> "Columns":
    """A depot's line gets the figures of its own customers alone."""
    estimator, estimate, step = targets.estimator, targets.estimate, targets.step
    terms, window = targets.cycle.terms, targets.cycle.window
    start, end = terms.lead_time * terms.perishable, terms.lead_time + terms.review
    mean = estimate.forecast.mean(end) - estimate.forecast.mean(start)
    scale = np.divide(window.mean() * step, mean, out=np.zeros(len(step)), where=mean > 0)
    curves = parts(estimator, estimate)
    wait_days = wait_after(estimator, estimate, end) * targets.block.timeline.calendar.days
    ending = (wait_days > _LONG_WAIT_DAYS) & ~terms.perishable
    left = window.leftover(targets.capped.order_up_to) * step if ending.any() else 0
    days_left = (targets.block.lines["sells_until"] - targets.block.timeline.start).dt.total_days()
    months_left = (days_left.fill_null(YEAR).to_numpy()[:, None] + 1) / (YEAR / 12)
    on_sale = np.clip(months_left - np.arange(12), 0, 1)
    by_month = year_ahead(estimator, estimate) * step[:, None] * on_sale
    return {
        f"{name}_demand": (read_curve(curves[name], end) - read_curve(curves[name], start)) * scale
        for name in PARTS
    } | {
        "one_season": seen_once(estimator, estimate, end),
        "season_leftover": np.where(ending, left, 0.0),
        "has_own_season": estimator.has_own_season(estimate),
        "monthly_demand": np.ascontiguousarray(by_month, np.float32),
    }
