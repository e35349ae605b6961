"""Each line's past sales and forecast band, by period and, for daily sales, also by week."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from restock.estimation import outlook
from restock.estimation.bands import bands
from restock.estimation.distributions.base import Distribution, Floats
from restock.estimation.distributions.demand_forecast import DemandForecast
from restock.estimation.history.classes import in_buckets
from restock.estimation.history.record import History
from restock.planning.blocks.targets import StockTargets
from restock.planning.inputs.preparation import PlanningInputs
from restock.planning.network.scopes import DemandScope
from restock.presentation.report.charts.rounding import brief

_SHOWN = {"day": 91, "week": 104, "month": 60}
_VISIBLE_SHARE = 0.01  # of the tallest bar: a smaller part would be about a pixel high


class Scale(NamedTuple):
    """Bars that each hold `periods`: `past` of them sold, and `ahead` of them forecast."""

    name: str
    periods: int
    past: int
    ahead: int


def scales(inputs: PlanningInputs) -> list[Scale]:
    calendar, periods = inputs.timeline.calendar, inputs.timeline.periods
    ahead = max(round(inputs.horizon / calendar.days), 1)
    found = [Scale(calendar.period, 1, min(periods, _SHOWN[calendar.period]), ahead)]
    if calendar.period == "day" and periods > _SHOWN["day"] and ahead >= 7:
        found.insert(0, Scale("week", 7, min(periods // 7, _SHOWN["week"]), ahead // 7))
    return found


def axes(inputs: PlanningInputs) -> list[dict[str, Any]]:
    """The first day of each bar, counted from 1970."""
    timeline = inputs.timeline
    end, start = timeline.periods, timeline.calendar.start
    return [
        {
            "name": scale.name,
            "past": start(end + scale.periods * np.arange(-scale.past, 0)).tolist(),
            "ahead": start(end + timeline.gap + scale.periods * np.arange(scale.ahead)).tolist(),
        }
        for scale in scales(inputs)
    ]


def forecast_parts(targets: StockTargets) -> dict[str, Floats]:
    """For season, holiday and promotion, line by time: the units due to it so far."""
    curves = outlook.parts(targets.estimator, targets.estimate)
    return {name: curve * targets.step[:, None] for name, curve in curves.items()}


def sales_charts(
    scope: DemandScope, history: History, parts: dict[str, Floats], inputs: PlanningInputs
) -> Iterator[Any]:
    """For each line, one chart per scale. It has those `parts` of the forecast that can be seen."""
    sales = scope.sales(history)
    parts = {name: scope.members.sum(curve) for name, curve in parts.items()}
    return zip(*(_charts(scope, sales, parts, scale) for scale in scales(inputs)), strict=True)


def _charts(
    scope: DemandScope, sales: tuple[np.ndarray, ...], parts: dict[str, Floats], scale: Scale
) -> Iterator[dict[str, Any]]:
    sold, out = (
        in_buckets(table[:, -scale.past * scale.periods :], scale.periods) for table in sales
    )
    means, quantiles = bands(_Coarser(scope.forecast, scale.periods), scale.ahead)
    mean, low, _, high = (brief(table * scope.step[:, None]) for table in (means, *quantiles))
    edges = scale.periods * np.arange(scale.ahead + 1)
    added = {name: np.diff(curve[:, edges], axis=1) for name, curve in parts.items()}
    least = _VISIBLE_SHARE * means.max(axis=1) * scope.step
    is_seen = {name: np.abs(units).max(axis=1) > least for name, units in added.items()}
    for row, amounts in enumerate(sold.round(3).tolist()):
        gaps = np.flatnonzero(out[row]).tolist()
        own = {name: brief(units[row]) for name, units in added.items() if is_seen[name][row]}
        forecast = {"mean": mean[row], "low": low[row], "high": high[row], "parts": own}
        yield {"sold": amounts, "out": gaps, **forecast}


class _Coarser(DemandForecast):
    """The same demand, with several periods counted as one."""

    def __init__(self, forecast: DemandForecast, periods: int) -> None:
        self._forecast, self._periods = forecast, periods
        self.cumulative, self.dispersion = forecast.cumulative[:, ::periods], forecast.dispersion

    def between(self, start: Floats, end: Floats) -> Distribution:
        return self._forecast.between(start * self._periods, end * self._periods)
