"""Everything that the neural model and the distribution need to know of each series."""

from dataclasses import dataclass

import numpy as np

from restock.estimation.distributions.base import Floats, Ints
from restock.estimation.forecast import dispersion
from restock.estimation.forecast.base_forecasts import (
    REFERENCE,
    BaseForecasts,
    base_forecasts,
    silence,
)
from restock.estimation.forecast.exposure import TINY, Exposed, expose
from restock.estimation.forecast.likelihood import Window
from restock.estimation.forecast.seasons import Seasons
from restock.estimation.history.classes import in_buckets
from restock.estimation.history.panel import Panel

SAMPLE_AGE = "sample age"
"""The feature that says how long ago a training sample was. It is 0 tonight."""

_FEATURE_BOUND = 4  # features are scaled to about ±1, and an extreme must not swamp the others
_LEAST_EXPOSURE = 0.05  # so that a window of closed days is still a yardstick for longer ones
# Ratios of forecasts are taken above a floor, which keeps them finite and calm for slow series:
# these shares of one sale and of the longest level.
_FLOOR_OF_SALE, _FLOOR_OF_LEVEL = 0.1, 0.02
_PEAK_BUCKETS = 13
_RECENT_BUCKETS = 4
_SHRINKAGE_SDS = 2  # a head of 1 moves the mean by this many of the series' own relative errors
_RECORD_SALES = 4  # a record among so few sales is soon doubled


@dataclass(frozen=True)
class Description:
    """One row per series."""

    base: BaseForecasts
    window: Ints
    exposure: Floats
    """By future period."""
    window_exposure: Floats
    """That of the series' own window, against which other windows are measured."""
    features: dict[str, Floats]
    """Each is free of units, and is shifted and scaled to lie near zero."""
    dispersion: Floats
    level_variance: Floats
    shrinkage: Floats
    record: Floats
    """The most that a window or a bucket would hold at the rate of the series' best bucket."""

    def window_of(self, exposure: Floats, reach: Floats) -> Window:
        """A window with this exposure, at whose end the exposure since tonight is `reach`."""
        return Window(
            dispersion=self.dispersion,
            level_variance=self.level_variance,
            shrinkage=self.shrinkage,
            parameter_uncertainty=exposure / self.base.evidence,
            reach=reach / self.window_exposure,
        )


def describe(panel: Panel, seasons: Seasons, window: Ints, horizon: int) -> Description:
    """For a future of `horizon` periods, of which each series' `window` matters most."""
    past = expose(panel, seasons, max(horizon, window.max()))
    base, buckets = base_forecasts(panel, past), window / past.bucket
    level_variance, misses = dispersion.level_variance(
        past, base.dispersion, np.maximum(buckets, 1)
    )
    within = np.arange(past.future.shape[1]) < window[:, None]
    yardstick = np.maximum(past.future, _LEAST_EXPOSURE) * within
    coming = yardstick.sum(axis=1)
    totals = dict(zip(base.rates, base.totals(in_buckets(yardstick, past.bucket)).T, strict=True))
    floor = _FLOOR_OF_SALE * base.size + _FLOOR_OF_LEVEL * totals["level 100"]
    usual = totals.pop(REFERENCE) + floor
    peak = (past.sold / (past.exposure + TINY))[:, -_PEAK_BUCKETS:].max(axis=1)
    season = (past.season * within).sum(axis=1) / window
    features = {name: np.log((total + floor) / usual) for name, total in totals.items()} | {
        "smoothness": np.log((base.smooth * coming + floor) / usual) * 2,
        "recent peak": np.log((peak * coming + floor) / usual) - 1,
        "volume": np.log(usual / base.dispersion) / 2,
        "dispersion to size": np.log(base.dispersion / base.size + 0.01),
        "dispersion": np.tanh(np.log(base.dispersion) / 3),
        "level variance": np.log(level_variance) / 2 + 1,
        "past misses": np.log(misses) / 2,
        "change of season": np.log(season / past.recent_season) * 3,
        "season": np.log(season) * 2,
        "window": np.log(buckets / 2) / 2,
        **_life(past, base),
        "years repeat": base.repeats * 2,
        SAMPLE_AGE: np.zeros(len(panel)),
    }
    best = (past.sold / np.maximum(past.exposure, past.bucket / 2)).max(axis=1)
    youth = 1 + (_RECORD_SALES / np.maximum(np.count_nonzero(past.sold, axis=1), 1)) ** 2
    relative_error = np.sqrt(level_variance + base.dispersion / usual)
    return Description(
        base=base,
        window=window,
        exposure=past.future,
        window_exposure=coming,
        features={n: np.clip(x, -_FEATURE_BOUND, _FEATURE_BOUND) for n, x in features.items()},
        dispersion=base.dispersion,
        level_variance=level_variance,
        shrinkage=np.minimum(_SHRINKAGE_SDS * relative_error, 1),
        record=best * np.maximum(coming, past.bucket) * youth,
    )


def _life(past: Exposed, base: BaseForecasts) -> dict[str, Floats]:
    """How old and how active a series is, and how surprising its silence."""
    selling, silent = past.demand > 0, silence(past)
    quiet = silent.sum(axis=1) + selling[:, ::-1].argmax(axis=1) / past.bucket % 1
    missed = np.einsum("ij,ij->i", past.exposure, silent) * base.frequency[100]
    return {
        "frequency": np.log(base.frequency[8] * past.bucket + 0.02) / 2,
        "sales": np.log(np.count_nonzero(selling, axis=1) + 0.5) / 2 - 1.5,
        "age": np.log((past.exposure > 0).sum(axis=1).clip(1, past.year)) - 3,
        "silence": np.log1p(quiet) - 1,
        "missed sales": np.log1p(missed) - 0.5,
        "unseen lately": (past.exposure[:, -_RECENT_BUCKETS:] == 0).mean(axis=1) * 2,
    }
