"""Everything that the neural model and the distribution need to know of each series."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from restock.estimation.distributions.base import Flags, Floats, Ints
from restock.estimation.distributions.demand_forecast import read_curve, running_total
from restock.estimation.forecast import dispersion
from restock.estimation.forecast.base_forecasts import (
    REFERENCE,
    BaseForecasts,
    base_forecasts,
)
from restock.estimation.forecast.exposure import RECENT_BUCKETS, Drivers, Exposed, expose
from restock.estimation.forecast.items import Items
from restock.estimation.forecast.likelihood import Window
from restock.estimation.forecast.profiles import TINY
from restock.estimation.forecast.shared import Shared
from restock.estimation.history.classes import in_buckets
from restock.estimation.history.panel import Panel
from restock.estimation.promotions.uplift import Uplift

_FEATURE_BOUND = 4  # features are scaled to about ±1, and an extreme must not swamp the others
_LEAST_EXPOSURE = 0.05  # so that a window out of season is still a yardstick for longer ones
# Ratios of forecasts are taken above a floor, which keeps them finite and calm for slow series:
# these shares of one sale and of the longest level.
_FLOOR_OF_SALE, _FLOOR_OF_LEVEL = 0.1, 0.02
_NOTABLE_EVENT = 0.15  # of ordinary demand
_SHRINKAGE_SDS = 2  # a head of 1 moves the mean by this many of the series' own relative errors
# An item's locations share their surprises, so each is also told these means over them all.
_OF_ITEM = ("level 1", "last days", "last error", "scatter below")
_SCATTER_HALF_LIFE_BUCKETS, _SCATTER_HALF_LIFE_PERIODS, _SCATTER_HALF_LIVES = 2, 2, 3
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
    sale: Floats
    level_variance: Floats
    shrinkage: Floats
    record: Floats
    """The most that a window or a bucket would hold at the rate of the series' best bucket."""
    drivers: Drivers
    uplift: Uplift | None
    coming_year: Floats
    """The exposure of its buckets, without promotions or trend."""
    dormant: Flags
    eventful: Flags
    """Whether it has its own season, trend or step, a holiday ahead, or a promotion near."""

    @cached_property
    def _running(self) -> list[Floats]:
        sds = (1, self.drivers.promotion_sd, self.drivers.season_sd)
        return [running_total(self.exposure * sd) for sd in sds]

    def window_of(self, start: ArrayLike, end: ArrayLike) -> Window:
        """The window between two times. The errors of its periods' factors are taken as one."""
        exposure, promotion_error, season_error = (
            read_curve(curve, end) - read_curve(curve, start) for curve in self._running
        )
        return Window(
            dispersion=self.dispersion,
            sale=self.sale,
            level_variance=self.level_variance,
            shrinkage=self.shrinkage,
            parameter_uncertainty=exposure / self.base.evidence,
            reach=read_curve(self._running[0], end) / self.window_exposure,
            promotion_variance=(promotion_error / (exposure + TINY)) ** 2,
            season_variance=(season_error / (exposure + TINY)) ** 2,
        )


def describe(panel: Panel, learnt: Shared, window: Ints, horizon: int) -> Description:
    """For a future of `horizon` periods, of which each series' `window` matters most."""
    past = expose(panel, learnt, max(horizon, window.max()))
    base, buckets = base_forecasts(panel, past, learnt.first_sales, window), window / past.bucket
    level_variance, misses = dispersion.level_variance(
        past.sold, past.exposure, past.dispersion, np.maximum(buckets, 1)
    )
    within = np.arange(past.future.shape[1]) < window[:, None]
    # A window of closed days stands for as many ordinary ones: only longer ones will be asked for.
    is_shut = (past.future * within).max(axis=1, keepdims=True) < TINY
    yardstick = np.where(is_shut, 1, np.maximum(past.future, _LEAST_EXPOSURE)) * within
    coming = yardstick.sum(axis=1)
    totals = dict(zip(base.rates, base.totals(in_buckets(yardstick, past.bucket)).T, strict=True))
    floor = _FLOOR_OF_SALE * past.size + _FLOOR_OF_LEVEL * totals["level 100"]
    usual = totals.pop(REFERENCE) + floor
    drivers = past.drivers
    season, promotion, promotion_sd = (
        (factor * within).sum(axis=1) / window
        for factor in (drivers.season * drivers.holiday, drivers.promotion, drivers.promotion_sd)
    )
    lately = latest = np.ones(len(panel))
    if past.uplift:
        lately = past.uplift.past[:, -RECENT_BUCKETS * past.bucket :].mean(axis=1)
        latest = past.uplift.past[:, -(past.bucket + 1) // 2 :].mean(axis=1)
    promotion = np.maximum(promotion, _LEAST_EXPOSURE)
    features = {name: np.log((total + floor) / usual) for name, total in totals.items()} | {
        "smoothness": np.log((base.smooth * coming + floor) / usual) * 2,
        "volume": np.log(usual / past.dispersion) / 2,
        "dispersion to size": np.log(past.dispersion / past.size + 0.01),
        "dispersion": np.tanh(np.log(past.dispersion) / 3),
        "level variance": np.log(level_variance) / 2 + 1,
        "past misses": np.log(misses) / 2,
        # What the model learns of the shared seasons need not hold for an item's own.
        "season": np.log(season) * 2 * ~drivers.own_season,
        "change of season": np.log(season / past.recent_season) * 3 * ~drivers.own_season,
        "promotion": np.log(promotion) * 2,
        "recent promotion": np.log(np.maximum(lately, _LEAST_EXPOSURE)) * 2,
        "change of promotion": np.log(promotion / np.maximum(latest, _LEAST_EXPOSURE)) * 2,
        "promotion sd": promotion_sd * 4,
        "window": np.log(buckets / 2) / 2,
        **_residuals(past, base),
        **_life(past, base),
        "years repeat": base.repeats * 2,
    }
    items = Items(panel)
    features |= {f"item's {name}": items.mean(features[name]) for name in _OF_ITEM}
    features["locations"] = np.log(items.total(np.ones(len(panel)))) / 2
    events = np.maximum(np.abs(drivers.promotion - 1), np.abs(drivers.holiday - 1))
    notable = ((events > _NOTABLE_EVENT) & within).any(axis=1)
    if past.uplift:
        notable |= past.uplift.past[:, -panel.calendar.per_year :].max(axis=1) > 1 + _NOTABLE_EVENT
    best = (past.sold / np.maximum(past.exposure, past.bucket / 2)).max(axis=1)
    youth = 1 + (_RECORD_SALES / np.maximum(np.count_nonzero(past.sold, axis=1), 1)) ** 2
    next_size = learnt.first_sales.next_size(past.size * panel.step, past.sales.sum(axis=1))
    relative_error = np.sqrt(level_variance + past.dispersion / usual)
    return Description(
        base=base,
        window=window,
        exposure=past.future,
        window_exposure=coming,
        features={n: np.clip(x, -_FEATURE_BOUND, _FEATURE_BOUND) for n, x in features.items()},
        dispersion=past.dispersion,
        sale=past.dispersion * next_size,
        level_variance=level_variance,
        shrinkage=np.minimum(_SHRINKAGE_SDS * relative_error, 1),
        drivers=drivers,
        uplift=past.uplift,
        coming_year=past.coming_year,
        eventful=drivers.own_season | (past.course.slope + past.course.step != 0) | notable,
        dormant=base.silence.dormant,
        record=best * np.maximum(coming, past.bucket) * youth,
    )


def _residuals(past: Exposed, base: BaseForecasts) -> dict[str, Floats]:
    """How the latest periods scattered, above and below the level."""
    half_life = _SCATTER_HALF_LIFE_BUCKETS * past.bucket + _SCATTER_HALF_LIFE_PERIODS
    demand, exposure = (x[:, -_SCATTER_HALF_LIVES * half_life :] for x in (past.demand, past.past))
    expected = exposure * base.rates["level 3"]
    error = (demand - expected) / np.sqrt(expected * past.dispersion[:, None] + 0.1)
    weight = (exposure > 0) * 0.5 ** (np.arange(demand.shape[1])[::-1] / half_life)
    weight /= weight.sum(axis=1, keepdims=True) + TINY
    above, below = ((np.maximum(s * error, 0) ** 2 * weight).sum(axis=1) for s in (1, -1))
    return {
        "scatter above": np.log(2 * above + 0.1),
        "scatter below": np.log(2 * below + 0.1),
        "last error": np.tanh(error[:, -1] / 2),
    }


def _life(past: Exposed, base: BaseForecasts) -> dict[str, Floats]:
    """How active a series is, and how surprising its silence."""
    return {
        "frequency": np.log(base.frequency[8] * past.bucket + 0.02) / 2,
        "sales": np.log(past.sales.sum(axis=1) + 0.5) / 2 - 1.5,
        "silence": np.log1p(base.silence.buckets) - 1,
        "missed sales": np.log1p(base.silence.missed) - 0.5,
    }
