"""What an estimate implies beyond its distribution: its parts, and the coming year.

Only the method `forecast` knows of seasons and promotions, so under another all demand is base.
"""

import numpy as np

from restock.estimation.distributions.base import Flags, Floats
from restock.estimation.distributions.demand_forecast import read_curve, running_total
from restock.estimation.model import Estimate, Estimator

PARTS = ("season", "holiday", "promotion")
"""What is added to base demand, or taken from it."""

_MONTHS = 12
_OVER = 0.25  # a season is over when the month after a window sells under this share of its rate


def parts(estimator: Estimator, estimate: Estimate) -> dict[str, Floats]:
    """For each of `PARTS`, series by time: the expected demand so far that is due to it.

    Each factor acts on the demand that the earlier ones leave.
    """
    if not estimate.forecast_weight.any():
        return dict.fromkeys(PARTS, np.zeros(estimate.forecast.cumulative.shape))
    drivers, found = estimator.description.drivers, {}
    demand = np.nan_to_num(np.diff(estimator.forecast("forecast").cumulative, axis=1))
    demand *= estimate.forecast_weight[:, None]
    for name in reversed(PARTS):
        factor = getattr(drivers, name)[:, : demand.shape[1]]
        without = np.divide(demand, factor, out=np.zeros(demand.shape), where=factor > 0)
        found[name], demand = running_total(demand - without), without
    return found


def year_ahead(estimator: Estimator, estimate: Estimate) -> Floats:
    """Series by coming month: expected demand, with seasons and holidays but no promotions."""
    year, horizon = estimator.history.panel.calendar.per_year, estimator.horizon
    flat = np.outer(estimate.forecast.mean(horizon) / horizon * year / _MONTHS, np.ones(_MONTHS))
    if not estimate.forecast_weight.any():
        return flat
    curve = _coming_year(estimator)
    months = [read_curve(curve, time) for time in np.linspace(0, curve.shape[1] - 1, _MONTHS + 1)]
    weight = estimate.forecast_weight[:, None]
    return (1 - weight) * flat + weight * np.nan_to_num(np.diff(months, axis=0).T)


def seen_once(estimator: Estimator, estimate: Estimate, end: Floats) -> Flags:
    """The series whose demand until `end` rests on a season that has come only once."""
    if not (seasonal := estimator.has_own_season(estimate)).any():
        return seasonal
    once = estimator.description.drivers.seen_once
    return seasonal & (once & (np.arange(once.shape[1]) < end[:, None])).any(axis=1)


def wait_after(estimator: Estimator, estimate: Estimate, end: Floats) -> Floats:
    """Where an item's own season is over at `end`: the periods until its safety stock would sell.

    Safety stock is taken as one standard deviation. Other series get 0, and none over a year.
    """
    if not (seasonal := estimator.has_own_season(estimate)).any():
        return np.zeros(len(end))
    calendar, window = estimator.history.panel.calendar, estimate.forecast.over(end)
    curve, month = _coming_year(estimator), calendar.per_year / _MONTHS
    so_far, later = (read_curve(curve, time / calendar.bucket) for time in (end, end + month))
    over = seasonal & ((later - so_far) / month < _OVER * so_far / np.maximum(end, 1))
    over &= window.mean() > 1
    sold_by = (curve < (so_far + window.std())[:, None]).sum(axis=1) * calendar.bucket
    return np.where(over, np.maximum(sold_by - end, 0), 0)


def _coming_year(estimator: Estimator) -> Floats:
    """Series by bucket 0, 1, 2...: the expected demand so far."""
    known, horizon = estimator.description, estimator.horizon
    exposure = known.exposure[:, :horizon].sum(axis=1)
    rate = estimator.forecast("forecast").mean(horizon) / np.maximum(exposure, 1e-9)
    # Out of season or shut, the horizon says nothing of the rate.
    rate = np.where(known.drivers.own_season | (exposure == 0), known.base.reference, rate)
    return running_total(known.coming_year) * rate[:, None]
