"""Past windows to learn from: what was known when each began, and the demand that came."""

from typing import NamedTuple

import numpy as np

from restock.estimation.distributions.base import Floats, Ints
from restock.estimation.forecast import law
from restock.estimation.forecast.features import describe
from restock.estimation.forecast.seasons import Activity
from restock.estimation.history.classes import in_buckets
from restock.estimation.history.outliers import without_outliers
from restock.estimation.history.panel import Panel

_CASES = 80_000
_FEWEST_ORIGINS = 36
# Enough for every week or month: a peak that no case covers is a peak that is not learnt.
_MOST_ORIGINS = {"day": 100, "week": 156, "month": 48}
_YEARS = {"day": 3, "week": 3, "month": 4}
_HALF_LIFE_YEARS = 1.5
_SIZE_POWER = 0.3
_RECENT_YEARS = 0.4
_OWN_WINDOW = 0.7  # the share of cases at a series' own window; the rest vary its length


class Cases(NamedTuple):
    traits: Floats
    totals: Floats
    window: Floats
    """The fields of `law.Window`, as columns."""
    demand: Floats
    weight: Floats
    novelty: Floats
    """The share of the window that the series' previous case did not cover."""
    series: Ints
    end: Ints

    def take(self, rows: np.ndarray) -> "Cases":
        return Cases(*(column[rows] for column in self))

    def evidence(self) -> float:
        """How many independent cases of equal weight these are worth."""
        return float(self.weight.sum() ** 2 / (self.weight**2 / self.novelty).sum())


def past_cases(panel: Panel, activity: Activity, window: Ints) -> Cases | None:
    """Windows from many past origins, each described from its own past alone."""
    panel = without_outliers(panel)
    now, random = panel.periods, np.random.default_rng(0)
    span = min(now - 1, _YEARS[panel.calendar.period] * panel.calendar.per_year)
    most = min(_MOST_ORIGINS[panel.calendar.period], span)
    count = min(max(_CASES // max(len(panel), 1), _FEWEST_ORIGINS), most)
    if count < 1:
        return None
    # Uneven spacing keeps the origins from all falling on one weekday.
    origins = np.unique(
        now - 1 - ((np.arange(count) + random.random(count)) * span / count).astype(int)
    )
    launch = np.where(panel.seen.any(axis=1), panel.seen.argmax(axis=1), now)
    item = np.cumsum(np.diff(panel.series.item, prepend=-1) != 0) - 1
    parts = []
    for origin in origins:
        drawn = random.random(len(panel))[item] < _CASES / count / len(panel)
        rows = np.flatnonzero(drawn & (launch < origin))
        if len(rows):
            part = _cases_at(panel.take(rows), activity, window[rows], origin, random)
            parts.append(
                part._replace(
                    novelty=np.minimum(part.novelty * span / count, 1), series=rows[part.series]
                )
            )
    if not any(len(part.demand) for part in parts):
        return None
    return Cases(*map(np.concatenate, zip(*parts, strict=True)))


def _cases_at(
    panel: Panel, activity: Activity, window: Ints, origin: int, random: np.random.Generator
) -> Cases:
    known, left = panel.until(origin), panel.periods - origin
    varied = np.rint(0.6 * (law.LONGEST * window / 0.6) ** random.random(len(panel))).astype(int)
    length = np.minimum(np.where(random.random(len(panel)) < _OWN_WINDOW, window, varied), left)
    features = describe(known, activity.seasons(origin), window, length.max())
    exposure = features.exposure * (np.arange(features.exposure.shape[1]) < length[:, None])
    totals = features.rivals.totals(in_buckets(exposure, panel.calendar.bucket))
    total = exposure.sum(axis=1)
    doubt, reach = total / features.rivals.evidence, total / features.window_exposure
    demand = panel.realised(origin, length) / known.step
    # Errors on the series that swing most cost most. Steps that are tiny must not count for more.
    usual = features.rivals.flat[:, 2] * features.window_exposure
    swing = (usual + 0.3) * (features.noise + features.wander * usual)
    swing = np.minimum(swing, min(np.quantile(swing, 0.99), 1e5))
    weight = swing**_SIZE_POWER * 0.5 ** (left / panel.calendar.per_year / _HALF_LIFE_YEARS)
    # With its age as a trait, what held only in earlier years need not be carried into this one.
    features.traits[:, -1] = 2 * (1 - 0.5 ** (left / panel.calendar.per_year / _RECENT_YEARS))
    sizes = np.column_stack([features.noise, features.wander, features.leeway, doubt, reach])
    cases = Cases(
        features.traits,
        totals,
        sizes,
        demand,
        weight,
        1 / length,
        np.arange(len(panel)),
        origin + length,
    )
    return cases.take(np.isfinite(demand) & (total > 0) & known.demand.any(axis=1))
