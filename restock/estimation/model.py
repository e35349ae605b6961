"""All that retraining learns, and the forecast that it gives a block of series."""

import json
from collections.abc import Callable
from dataclasses import asdict, dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from restock.estimation.censoring.restoring import restore
from restock.estimation.censoring.widening import widened
from restock.estimation.cyclic.demand import Cyclic
from restock.estimation.cyclic.rhythms import Rhythms
from restock.estimation.distributions.base import Flags, Ints
from restock.estimation.distributions.demand_forecast import Blend, DemandForecast
from restock.estimation.forecast import heads
from restock.estimation.forecast.base_forecasts import DEFAULT_WEIGHTS, REFERENCE
from restock.estimation.forecast.demand import Forecast
from restock.estimation.forecast.features import describe
from restock.estimation.forecast.network import Network
from restock.estimation.forecast.seasons import Activity, Seasons
from restock.estimation.history.classes import CLASSES
from restock.estimation.history.outliers import without_outliers
from restock.estimation.history.panel import Panel
from restock.estimation.history.record import History
from restock.estimation.moments import Purchases, Typical, moments, textbook

METHODS = ("forecast", "moments", "textbook", "cyclic")
# In a choice, this key takes the series that rhythms dominate out of their classes.
RHYTHMIC = "rhythmic"
# Raise this when a change to the features or the heads makes stored parameters mean something else.
LAYOUT = 1
# The first release stored its weights without their names.
_LAYOUT_1_NAMES = {
    "features": [name for name in DEFAULT_WEIGHTS if name != REFERENCE]
    + ["smoothness", "recent peak", "volume", "dispersion to size", "dispersion", "level variance"]
    + ["past misses", "change of season", "season", "window", "frequency", "sales", "age"]
    + ["silence", "missed sales", "unseen lately", "years repeat", "sample age"],
    "heads": heads.NAMES,
}

Choice = dict[str, dict[str, float]]


@dataclass(frozen=True)
class Model:
    network: Network
    seasons: Seasons
    typical: Typical
    choice: Choice
    """For each class of series, the weight of each method under `auto`."""
    categories: tuple[str, ...] = ()
    """The names of the categories that `seasons` has rows for."""
    rest: "Model | None" = None
    """For the demand that is left without trade customers, where it is unlike the whole."""

    @classmethod
    def untrained(cls, panel: Panel) -> "Model":
        """The patterns of this panel, and the defaults for all else."""
        seasons = Activity.of(panel, 0).seasons(panel.periods)
        choice = {kind: {"forecast": 1.0} for kind in CLASSES}
        return cls(Network.untrained(), seasons, Typical(), choice)

    def to_json(self) -> str:
        return json.dumps(asdict(self), default=np.ndarray.tolist)

    @classmethod
    def from_json(cls, text: str) -> "Model":
        return cls._from_stored(json.loads(text))

    @classmethod
    def _from_stored(cls, stored: dict[str, Any]) -> "Model":
        seasons = {name: np.array(values) for name, values in stored["seasons"].items()}
        weights = _LAYOUT_1_NAMES | stored["network"]
        inner, outer = np.array(weights["inner"]), np.array(weights["outer"])
        network = Network(tuple(weights["features"]), tuple(weights["heads"]), inner, outer)
        network = network if outer.size else Network.untrained()
        typical, categories = Typical(*stored["typical"]), tuple(stored["categories"])
        rest = cls._from_stored(stored["rest"]) if stored.get("rest") else None
        choice = stored["choice"]
        return cls(network, Seasons(**seasons), typical, choice, categories, rest)


@dataclass(frozen=True)
class Estimate:
    forecast: DemandForecast
    method: NDArray[np.str_]
    """A blend is named like "forecast+moments"."""
    fell_back: Flags


class Estimator:
    """Each method's forecast for one history, worked out when it is first wanted."""

    def __init__(self, history: History, model: Model, window: Ints, horizon: int) -> None:
        self.history = history if history.panel.restored else restore(history)
        """With the demand that stock-outs hid."""
        self._model = model
        self._window, self._horizon = window, max(horizon, int(window.max()))
        self._forecasts: dict[str, DemandForecast] = {}

    @cached_property
    def purchases(self) -> Purchases:
        return Purchases.of(self.history.panel, self.history.sales)

    @cached_property
    def rhythms(self) -> Rhythms:
        return Rhythms.of(self.history)

    def forecast(self, method: str) -> DemandForecast:
        panel, model, horizon = self.history.panel, self._model, self._horizon
        makers: dict[str, Callable[[], DemandForecast]] = {
            "forecast": lambda: self._forecast(model, panel, self._window),
            "cyclic": self._cyclic,
            "moments": lambda: widened(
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
        if (cyclic := asked == "cyclic").any():
            cyclic[self.rhythms.rows] = False
            asked = np.where(cyclic, "forecast", asked)
        weights = np.where(asked == "auto", chosen, asked == np.array(METHODS)[:, None])
        # Moments give a series that never sold no demand at all, and are never undefined.
        unsold = ~history.panel.demand.any(axis=1)
        broken = np.zeros(len(asked), bool)
        for name, weight in zip(METHODS, weights, strict=True):
            if weight.any():
                with np.errstate(all="ignore"):
                    spread = self.forecast(name).over(self._horizon).var()
                broken |= (weight > 0) & ~np.isfinite(spread) & ~unsold
        weights[:, broken | unsold] = (np.array(METHODS) == "moments")[:, None]
        used = [index for index, weight in enumerate(weights) if weight.any()]
        forecasts = [self.forecast(METHODS[index]) for index in used]
        forecast = Blend(list(weights[used]), forecasts) if len(used) > 1 else forecasts[0]
        sets, index = np.unique(weights.T > 0, axis=0, return_inverse=True)
        names = np.array(["+".join(np.array(METHODS)[members]) for members in sets])
        return Estimate(forecast, names[index], broken)

    def _forecast(self, model: Model, panel: Panel, window: Ints) -> DemandForecast:
        known = describe(without_outliers(panel), model.seasons, window, self._horizon)
        return widened(Forecast(known, model.network, self._horizon), panel)

    def _cyclic(self) -> DemandForecast:
        usual, rhythms = self.forecast("forecast"), self.rhythms
        if not len(rhythms.rows):
            return usual
        model = self._model.rest or self._model
        rest = self._forecast(model, rhythms.rest, self._window[rhythms.rows])
        return Cyclic(rhythms, usual, rest, self._window)
