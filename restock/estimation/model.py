"""All that retraining learns, and the forecast that it gives a block of series."""

import json
from collections.abc import Callable
from dataclasses import asdict, dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from restock.estimation.censoring.forecasts import given_availability
from restock.estimation.censoring.restoring import restore
from restock.estimation.cyclic.bookings import Bookings
from restock.estimation.cyclic.demand import Cyclic
from restock.estimation.cyclic.rhythms import Rhythms
from restock.estimation.distributions.base import Flags, Floats, Ints
from restock.estimation.distributions.demand_forecast import Blend, DemandForecast
from restock.estimation.forecast.demand import Forecast
from restock.estimation.forecast.features import Description, describe
from restock.estimation.forecast.first_sales import FirstSales
from restock.estimation.forecast.learning import known_factors
from restock.estimation.forecast.perceptron import Perceptron
from restock.estimation.forecast.seasons import Activity, Seasons
from restock.estimation.forecast.shared import Shared
from restock.estimation.history.classes import CLASSES
from restock.estimation.history.outliers import without_outliers
from restock.estimation.history.panel import Panel
from restock.estimation.history.record import History
from restock.estimation.moments import Purchases, Typical, moments, textbook
from restock.estimation.promotions.effects import Effects

METHODS = ("forecast", "moments", "textbook", "cyclic")
# In a choice, this key takes the series that rhythms dominate out of their classes.
RHYTHMIC = "rhythmic"
# Raise this when a change to the features or the heads makes stored parameters mean something else.
LAYOUT = 3
_LEAST_FACTOR = 1e-3  # a closure has a factor of zero, by which nothing can be divided

Choice = dict[str, dict[str, float]]


@dataclass(frozen=True)
class Model:
    perceptron: Perceptron
    seasons: Seasons
    typical: Typical
    choice: Choice
    """For each class of series, the weight of each method under `auto`."""
    categories: tuple[str, ...] = ()
    """The names of the categories that `seasons` has rows for."""
    rest: "Model | None" = None
    """For the demand that is left without trade customers, where it is unlike the whole."""
    effects: Effects = field(default_factory=Effects.untrained)
    first_sales: FirstSales = field(default_factory=FirstSales.untrained)

    @property
    def shared(self) -> Shared:
        return Shared(self.seasons, self.effects, self.first_sales)

    @classmethod
    def untrained(cls, panel: Panel) -> "Model":
        """The patterns of this panel, and the defaults for all else."""
        seasons = Activity.of(panel, 0).seasons(panel.periods)
        choice = {kind: {"forecast": 1.0} for kind in CLASSES}
        return cls(Perceptron.untrained(), seasons, Typical(), choice)

    def to_json(self) -> str:
        return json.dumps(asdict(self), default=np.ndarray.tolist)

    @classmethod
    def from_json(cls, text: str) -> "Model":
        return cls._from_stored(json.loads(text))

    @classmethod
    def _from_stored(cls, stored: dict[str, Any]) -> "Model":
        return cls(
            perceptron=Perceptron(**_arrays(stored["perceptron"])),
            seasons=Seasons(**_arrays(stored["seasons"])),
            typical=Typical(*stored["typical"]),
            choice=stored["choice"],
            categories=tuple(stored["categories"]),
            rest=stored["rest"] and cls._from_stored(stored["rest"]),
            effects=Effects(**_arrays(stored["effects"])),
            first_sales=FirstSales(**_arrays(stored["first_sales"])),
        )


def _arrays(stored: dict[str, Any]) -> dict[str, Any]:
    """A stored part's fields: lists of names become tuples, and lists of numbers arrays."""

    def restore_field(name: str, value: Any) -> Any:
        if name in ("features", "heads", "terms"):
            return tuple(value)
        if isinstance(value, dict):
            return _arrays(value)
        return np.array(value) if isinstance(value, list) else value

    return {name: restore_field(name, value) for name, value in stored.items()}


def restored(history: History, learnt: Shared) -> History:
    """With the demand that stock-outs hid, given the seasons, holidays and promotions."""
    if history.panel.in_stock is None:
        return history
    panel, item = history.panel.as_sold(), history.panel.series.item
    ran_out = panel.ran_out.any(axis=1)
    # An item's locations learn the effects of its promotions from one another.
    rows = np.flatnonzero(np.isin(item, item[ran_out]) if panel.promotions else ran_out)
    factors = np.ones(panel.seen.shape, np.float32)
    if len(rows):
        factors[rows] = np.maximum(known_factors(panel.take(rows), learnt), _LEAST_FACTOR)
    return restore(history, factors)


@dataclass(frozen=True)
class Estimate:
    forecast: DemandForecast
    method: NDArray[np.str_]
    """A blend is named like "forecast+moments"."""
    fell_back: Flags
    forecast_weight: Floats
    """That of the method `forecast`."""


class Estimator:
    """Each method's forecast for one history, worked out when it is first wanted."""

    def __init__(
        self,
        history: History,
        model: Model,
        window: Ints,
        horizon: int,
        bookings: Bookings | None = None,
    ) -> None:
        self.history = history if history.panel.restored else restored(history, model.shared)
        """With the demand that stock-outs hid."""
        self._model, self._bookings = model, bookings
        self._window, self.horizon = window, max(horizon, int(window.max()))
        self._forecasts: dict[str, DemandForecast] = {}

    @cached_property
    def purchases(self) -> Purchases:
        return Purchases.of(self.history.panel, self.history.sales)

    @cached_property
    def rhythms(self) -> Rhythms:
        return Rhythms.of(self.history)

    @cached_property
    def description(self) -> Description:
        """What the method `forecast` knows of each series."""
        return self._describe(self._model, self.history.panel, self._window)

    def has_own_season(self, estimate: Estimate) -> Flags:
        """The series that this estimate forecasts by a season or holiday of their item's own."""
        forecast = estimate.forecast_weight > 0
        return forecast & self.description.drivers.own_season if forecast.any() else forecast

    def forecast(self, method: str) -> DemandForecast:
        panel, model, horizon = self.history.panel, self._model, self.horizon
        makers: dict[str, Callable[[], DemandForecast]] = {
            "forecast": lambda: self._forecast(model, panel, self.description),
            "cyclic": self._cyclic,
            "moments": lambda: given_availability(
                moments(panel, self.purchases, model.typical, horizon), panel
            ),
            "textbook": lambda: textbook(panel, horizon),
        }
        if method not in self._forecasts:
            with np.errstate(all="ignore"):
                self._forecasts[method] = makers[method]()
        return self._forecasts[method]

    def estimate(self, asked: NDArray[np.str_]) -> Estimate:
        """`asked` names a method, or "auto", for each series."""
        history = self.history
        table = [[self._model.choice[kind].get(name, 0) for kind in CLASSES] for name in METHODS]
        chosen = np.array(table, float)[:, history.classes]
        if RHYTHMIC in self._model.choice and (asked == "auto").any():
            rhythmic = [[self._model.choice[RHYTHMIC].get(name, 0)] for name in METHODS]
            chosen = np.where(self.rhythms.dominant, rhythmic, chosen)
        if (blind := (asked == "auto") & (chosen[METHODS.index("moments")] > 0)).any():
            # Moments know nothing of such events, however well they do on the rest of a class.
            chosen[:, blind & self.description.eventful] = (np.array(METHODS) == "forecast")[
                :, None
            ]
        if (cyclic := asked == "cyclic").any():
            cyclic[self.rhythms.rows] = False
            asked = np.where(cyclic, "forecast", asked)
        weights = np.where(asked == "auto", chosen, asked == np.array(METHODS)[:, None])
        # Moments give a series that never sold no demand at all, and are never undefined.
        unsold = history.panel.sale_periods.number == 0
        broken = np.zeros(len(asked), bool)
        for name, weight in zip(METHODS, weights, strict=True):
            if weight.any():
                with np.errstate(all="ignore"):
                    spread = self.forecast(name).over(self.horizon).var()
                broken |= (weight > 0) & ~np.isfinite(spread) & ~unsold
        weights[:, broken | unsold] = (np.array(METHODS) == "moments")[:, None]
        used = [index for index, weight in enumerate(weights) if weight.any()]
        forecasts = [self.forecast(METHODS[index]) for index in used]
        forecast = Blend(list(weights[used]), forecasts) if len(used) > 1 else forecasts[0]
        _, first, index = np.unique(
            2 ** np.arange(len(METHODS)) @ (weights > 0), return_index=True, return_inverse=True
        )
        names = np.array(["+".join(np.array(METHODS)[weights[:, row] > 0]) for row in first])
        return Estimate(forecast, names[index], broken, weights[METHODS.index("forecast")])

    def _describe(self, model: Model, panel: Panel, window: Ints) -> Description:
        with np.errstate(all="ignore"):
            return describe(without_outliers(panel), model.shared, window, self.horizon)

    def _forecast(self, model: Model, panel: Panel, known: Description) -> DemandForecast:
        return given_availability(Forecast(known, model.perceptron, self.horizon), panel)

    def _cyclic(self) -> DemandForecast:
        usual, rhythms = self.forecast("forecast"), self.rhythms
        if not len(rhythms.rows):
            return usual
        model = self._model.rest or self._model
        known = self._describe(model, rhythms.rest, self._window[rhythms.rows])
        rest = self._forecast(model, rhythms.rest, known)
        return Cyclic(rhythms, usual, rest, self._window, self._bookings)
