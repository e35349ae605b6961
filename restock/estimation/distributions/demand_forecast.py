"""The future demand of many series, from which any window's distribution follows."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from functools import wraps
from typing import TypeVar

import numpy as np
from numpy.typing import ArrayLike

from restock.estimation.distributions.base import Distribution, Floats
from restock.estimation.distributions.mixture import Mixture

_REMEMBERED_ROWS = 20_000  # series times windows: some megabytes a forecast

Kind = TypeVar("Kind", bound="DemandForecast")
Between = Callable[[Kind, Floats, Floats], Distribution]


class DemandForecast(ABC):
    """Time runs in periods from the start of the window, and need not be whole."""

    cumulative: Floats
    """Series by time 0, 1, 2...: the expected demand so far."""
    dispersion: Floats
    """Variance ÷ mean of a period's demand once its rate is known: 1 for Poisson."""

    @abstractmethod
    def between(self, start: Floats, end: Floats) -> Distribution:
        """Each series' demand from its `start` to its `end`."""

    def over(self, periods: ArrayLike) -> Distribution:
        """Demand over the first `periods`."""
        zero = np.zeros(len(self.cumulative))
        return self.between(zero, zero + np.asarray(periods))

    def mean(self, periods: ArrayLike) -> Floats:
        """Expected demand over the first `periods`."""
        return read_curve(self.cumulative, periods)

    def by_cycle(self, length: Floats, cycles: int) -> Floats:
        """Series by coming cycle: expected demand, at its average rate beyond the horizon."""
        horizon, times = self.cumulative.shape[1] - 1, np.arange(cycles + 1)[:, None] * length
        totals = self.mean(np.minimum(times, horizon)) * np.maximum(times / horizon, 1)
        return np.diff(totals, axis=0).T


def remembered(between: Between[Kind]) -> Between[Kind]:
    """Decorate `between` to keep its latest answers, since a network asks for each many times."""

    @wraps(between)
    def answer(forecast: Kind, start: Floats, end: Floats) -> Distribution:
        known = vars(forecast).setdefault("_answers", {})
        key = tuple(np.asarray(time, float).tobytes() for time in (start, end))
        if (found := known.get(key)) is None:
            if len(known) * len(forecast.cumulative) > _REMEMBERED_ROWS:
                known.clear()
            found = known[key] = between(forecast, start, end)
        return found

    return answer


class Blend(DemandForecast):
    """Each series follows one of several forecasts, at random by its own weights."""

    def __init__(self, weights: Sequence[Floats], forecasts: Sequence[DemandForecast]) -> None:
        self.weights, self.forecasts = weights, forecasts
        pairs = list(zip(weights, forecasts, strict=True))
        self.cumulative = np.sum([np.where(w > 0, w * o.cumulative.T, 0).T for w, o in pairs], 0)
        self.dispersion = np.sum([np.where(w > 0, w * o.dispersion, 0) for w, o in pairs], axis=0)

    @remembered
    def between(self, start: Floats, end: Floats) -> Distribution:
        return Mixture(self.weights, [forecast.between(start, end) for forecast in self.forecasts])


def read_curve(curve: Floats, time: ArrayLike) -> Floats:
    """Each row of `curve` at its own time; straight between whole times and beyond the last."""
    time = np.asarray(time, dtype=float)
    if (
        time.ndim == 1
        and len(time)
        and time[0] == time[-1] == int(time[0]) < curve.shape[1]
        and (time == time[0]).all()
    ):
        return curve[:, int(time[0])] + np.zeros(time.shape)
    rows, whole = (
        np.arange(len(curve)),
        np.minimum(np.fmax(time, 0), curve.shape[1] - 2).astype(int),
    )
    below, above = curve[rows, whole], curve[rows, whole + 1]
    return below + (time - whole) * (above - below)


def running_total(values: np.ndarray) -> Floats:
    """The sum of each row's first 0, 1, 2... values."""
    totals = np.zeros((len(values), values.shape[1] + 1))
    np.cumsum(values, axis=1, dtype=float, out=totals[:, 1:])
    return totals
