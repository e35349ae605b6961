"""Past windows to learn from: what was known when each began, and the demand that came."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, fields, replace
from typing import Any

import numpy as np

from restock.estimation.distributions.base import Floats, Ints
from restock.estimation.forecast.features import describe
from restock.estimation.forecast.learning import Learner
from restock.estimation.forecast.likelihood import LONGEST, Window
from restock.estimation.history.classes import in_buckets
from restock.estimation.history.outliers import without_outliers
from restock.estimation.history.panel import Panel

_SAMPLES = 80_000  # more take longer, and forecast no better
_FEWEST_ORIGINS = 36  # of a large business, which then has a share of its items drawn at each
_ORIGINS_OF_ANY_SHOP = 10
# Enough for every week or month: a peak that no sample covers is a peak that is not learnt.
_MOST_ORIGINS = {"day": 72, "week": 156, "month": 48}
# An origin takes the same time however few series it has, and a few series teach the model little.
_ORIGINS_A_SERIES = 2
_ORIGINS_A_WINDOW = 3  # closer ones would mostly repeat each other
_YEARS = {"day": 3, "week": 3, "month": 4}
# The half-life of a sample's weight, or this share of a short history: its first windows were
# forecast from almost nothing, unlike tonight's.
_HALF_LIFE_YEARS, _HALF_LIFE_SHARE = 1.5, 0.3
_OWN_WINDOW = 0.7  # the share of samples at a series' own window; the rest vary its length
_SHORTEST_WINDOW = 0.6  # periods, which rounds to one
# A sample weighs this power of its variance. Cost grows with the power 0.5, and a little less
# keeps a few large series from deciding the fit.
_VARIANCE_POWER = 0.35
_LEAST_MEAN = 0.3  # steps, so that a series with no recent sale still has a weight
# Neither the top hundredth of series, nor those counted in tiny steps, weigh any more.
_TOP_QUANTILE, _LARGEST_VARIANCE = 0.99, 1e5


@dataclass(frozen=True)
class TrainingSamples:
    """One row per series and past window."""

    features: dict[str, Floats]
    totals: Floats
    """The window's demand by each base forecast."""
    window: Window
    demand: Floats
    weight: Floats
    novelty: Floats
    """The share of the window that the series' previous sample did not cover."""
    series: Ints
    end: Ints
    """The period after the window."""

    def __len__(self) -> int:
        return len(self.demand)

    def take(self, rows: np.ndarray) -> "TrainingSamples":
        return _combined([self], lambda columns: columns[0][rows])

    def effective_size(self) -> float:
        """How many independent samples of equal weight these are worth (Kish's formula)."""
        return float(self.weight.sum() ** 2 / (self.weight**2 / self.novelty).sum())


def training_samples(
    panel: Panel, learner: Learner, window: Ints, effort: float = 1
) -> TrainingSamples | None:
    """Windows from many past origins, each described from its own past alone.

    `effort` scales the number of origins.
    """
    panel = without_outliers(panel)
    now, random = panel.periods, np.random.default_rng(0)
    span = min(now - 1, _YEARS[panel.calendar.period] * panel.calendar.per_year)
    useful = min(_ORIGINS_A_SERIES * len(panel), int(_ORIGINS_A_WINDOW * span / np.median(window)))
    most = min(_MOST_ORIGINS[panel.calendar.period], max(useful, _ORIGINS_OF_ANY_SHOP), span)
    count = math.ceil(effort * min(max(_SAMPLES // max(len(panel), 1), _FEWEST_ORIGINS), most))
    if count < 1:
        return None
    # Uneven spacing keeps the origins from all falling on one weekday.
    origins = np.unique(
        now - 1 - ((np.arange(count) + random.random(count)) * span / count).astype(int)
    )
    launch = np.where(panel.seen.any(axis=1), panel.seen.argmax(axis=1), now)
    item = panel.series.item_rank()
    parts = []
    for origin in origins:
        drawn = random.random(len(panel))[item] < _SAMPLES / count / len(panel)
        rows = np.flatnonzero(drawn & (launch < origin))
        if len(rows):
            part = _samples_at(panel.take(rows), learner, window[rows], origin, random)
            novelty = np.minimum(part.novelty * span / count, 1)
            parts.append(replace(part, novelty=novelty, series=rows[part.series]))
    return _combined(parts, np.concatenate) if any(map(len, parts)) else None


def _samples_at(
    panel: Panel, learner: Learner, window: Ints, origin: int, random: np.random.Generator
) -> TrainingSamples:
    past, left = panel.until(origin), panel.periods - origin
    varied = _SHORTEST_WINDOW * (LONGEST * window / _SHORTEST_WINDOW) ** random.random(len(panel))
    own = random.random(len(panel)) < _OWN_WINDOW
    length = np.minimum(np.where(own, window, np.rint(varied).astype(int)), left)
    known = describe(past, learner.at(origin), window, length.max())
    exposure = known.exposure * (np.arange(known.exposure.shape[1]) < length[:, None])
    total = exposure.sum(axis=1)
    half_life = min(_HALF_LIFE_YEARS * panel.calendar.per_year, _HALF_LIFE_SHARE * panel.periods)
    usual = known.base.reference * known.window_exposure
    variance = (usual + _LEAST_MEAN) * (known.dispersion + known.level_variance * usual)
    variance = np.minimum(variance, min(np.quantile(variance, _TOP_QUANTILE), _LARGEST_VARIANCE))
    samples = TrainingSamples(
        features=known.features,
        totals=known.base.totals(in_buckets(exposure, panel.calendar.bucket)),
        window=known.window_of(0 * length, length),
        demand=panel.realised(origin, length) / past.step,
        weight=variance**_VARIANCE_POWER * 0.5 ** (left / half_life),
        novelty=1 / length,
        series=np.arange(len(panel)),
        end=origin + length,
    )
    return samples.take(np.isfinite(samples.demand) & (total > 0) & past.demand.any(axis=1))


def _combined(
    parts: Sequence[TrainingSamples], combine: Callable[[Sequence[np.ndarray]], np.ndarray]
) -> TrainingSamples:
    """Each column is made by `combine` from that column of all the parts."""

    def column(values: list[Any]) -> Any:
        if isinstance(values[0], dict):
            return {name: combine([each[name] for each in values]) for name in values[0]}
        if isinstance(values[0], Window):
            return Window(*map(combine, zip(*values, strict=True)))
        return combine(values)

    names = [field.name for field in fields(TrainingSamples)]
    return TrainingSamples(*(column([getattr(part, name) for part in parts]) for name in names))
