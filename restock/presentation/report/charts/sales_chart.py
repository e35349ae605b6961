"""Each line's past sales and forecast band, by period and, for daily sales, also by week."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from restock.estimation.bands import bands
from restock.estimation.distributions.base import Distribution, Floats
from restock.estimation.distributions.demand_forecast import DemandForecast
from restock.estimation.history.classes import in_buckets
from restock.estimation.history.record import History
from restock.planning.inputs.preparation import PlanningInputs
from restock.planning.network.scopes import DemandScope
from restock.presentation.report.charts.rounding import brief

_SHOWN = {"day": 91, "week": 104, "month": 60}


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


def sales_charts(scope: DemandScope, history: History, inputs: PlanningInputs) -> Iterator[Any]:
    """For each line, one chart per scale."""
    sales = scope.sales(history)
    return zip(*(_charts(scope, sales, scale) for scale in scales(inputs)), strict=True)


def _charts(
    scope: DemandScope, sales: tuple[np.ndarray, ...], scale: Scale
) -> Iterator[dict[str, Any]]:
    sold, out = (
        in_buckets(table[:, -scale.past * scale.periods :], scale.periods) for table in sales
    )
    means, quantiles = bands(_Coarser(scope.forecast, scale.periods), scale.ahead)
    mean, low, _, high = (brief(table * scope.step[:, None]) for table in (means, *quantiles))
    for row, amounts in enumerate(sold.round(3).tolist()):
        gaps = np.flatnonzero(out[row]).tolist()
        yield {"sold": amounts, "out": gaps, "mean": mean[row], "low": low[row], "high": high[row]}


class _Coarser(DemandForecast):
    """The same demand, with several periods counted as one."""

    def __init__(self, forecast: DemandForecast, periods: int) -> None:
        self._forecast, self._periods = forecast, periods
        self.cumulative, self.dispersion = forecast.cumulative[:, ::periods], forecast.dispersion

    def between(self, start: Floats, end: Floats) -> Distribution:
        return self._forecast.between(start * self._periods, end * self._periods)
