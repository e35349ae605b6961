"""A long, steady trend or a plain step in a series' rate. Arrays are series by bucket."""

from typing import NamedTuple

import numpy as np

from restock.estimation.distributions.base import Floats, Ints
from restock.estimation.forecast.profiles import TINY
from restock.estimation.history.classes import in_buckets

_YEARS = 2
_TREND_BLOCKS_A_YEAR = 6
_FEWEST_TREND_BLOCKS = 5.5  # most of a year, since a shorter rise may be a season
# The squared t statistic from which a slope is believed. One step in the middle of a flat history
# reaches about 30, and a random walk often does.
_TREND_EVIDENCE = 60
_HALF_LIFE_YEARS = 1.5  # of a slope, as no trend lasts for ever
_STEEPEST = np.log(4)  # a year
_FEWEST_AFTER, _FEWEST_BEFORE = 4, 8  # buckets on each side of a step
_SCATTER_BLOCK = 4  # buckets, so that slow swings count against a step as well as quick ones
_STEP_EVIDENCE = 60  # a squared t statistic, high because the best of many dates is taken
_LARGEST_STEP = 10  # a fall to less is a delisting or a stock-out, and a rise by more a launch


class Course(NamedTuple):
    rows: Ints
    """The series that have a trend or a step."""
    past: Floats
    """For those, the rate of each bucket ÷ the rate now."""
    slope: Floats
    """The logarithm of the growth in a bucket."""
    step: Floats
    """The logarithm of the rate after the step ÷ that before it, or 0."""
    since_step: Floats
    """The exposure since the step; infinite if there is none."""

    def ahead(self, buckets: Floats, year: int) -> Floats:
        """Series by time ahead: the rate then ÷ the rate now, by a damped trend."""
        fading = np.log(2) / _HALF_LIFE_YEARS / year
        return np.exp(np.outer(self.slope, -np.expm1(-fading * buckets) / fading))


def course(sold: Floats, exposure: Floats, dispersion: Floats, year: int) -> Course:
    """Each series gets a trend, a step or neither: whichever leaves the least unexplained."""
    age = np.arange(sold.shape[1])[::-1] + 0.5
    recent = np.s_[:, -_YEARS * year :]
    sold, exposure, dispersion = sold[recent], exposure[recent], dispersion[:, None]
    slope, trend_evidence = _trend(sold, exposure, dispersion, year)
    step, buckets_since, step_evidence = _step(sold, exposure, dispersion)
    stepped = (step_evidence > _STEP_EVIDENCE) & (step_evidence > trend_evidence)
    slope *= ~stepped * np.maximum(1 - (_TREND_EVIDENCE / (trend_evidence + TINY)) ** 2, 0)
    step = np.where(stepped, step, 0)
    rows, since = np.flatnonzero(slope + step), np.full(len(step), np.inf)
    before = age > buckets_since[rows, None]
    logs = -slope[rows, None] * np.minimum(age, _YEARS * year) - step[rows, None] * before
    since[rows] = np.where(stepped[rows], (exposure[rows] * ~before[recent]).sum(axis=1), np.inf)
    return Course(rows, np.exp(logs), slope, step, since)


def _trend(sold: Floats, exposure: Floats, dispersion: Floats, year: int) -> tuple[Floats, Floats]:
    """The slope of the log rate by weighted least squares on blocks, and its squared t."""
    block = max(round(year / _TREND_BLOCKS_A_YEAR), 1)
    time = np.arange(sold.shape[1])
    total, seen, moment = (in_buckets(x, block) for x in (sold, exposure, exposure * time))
    weight = seen / (seen.sum(axis=1, keepdims=True) + TINY)
    blocks = 1 / ((weight**2).sum(axis=1) + TINY)
    x, y = (
        values - (weight * values).sum(axis=1, keepdims=True)
        for values in (moment / (seen + TINY), np.log((total + dispersion / 2) / (seen + TINY)))
    )
    spread = (weight * x**2).sum(axis=1) + TINY
    slope = (weight * x * y).sum(axis=1) / spread
    scatter = (weight * (y - slope[:, None] * x) ** 2).sum(axis=1) / np.maximum(blocks - 2, 1)
    chance = dispersion.ravel() / (total.sum(axis=1) + TINY)
    evidence = slope**2 * spread / np.maximum(scatter, chance)
    limit = _STEEPEST / year
    return np.clip(slope, -limit, limit), evidence * (blocks >= _FEWEST_TREND_BLOCKS)


def _step(sold: Floats, exposure: Floats, dispersion: Floats) -> tuple[Floats, Floats, Floats]:
    """The likeliest single change of rate: its logarithm, its age in buckets, and its squared t."""
    late_sold, late = (np.cumsum(values[:, ::-1], axis=1) for values in (sold, exposure))
    late_count = np.cumsum(exposure[:, ::-1] > 0, axis=1)
    early_sold, early = late_sold[:, -1:] - late_sold, np.maximum(late[:, -1:] - late, 0)
    after, before = late_sold / (late + TINY), np.maximum(early_sold, 0) / (early + TINY)
    contrast = 4 * (np.sqrt(after) - np.sqrt(before)) ** 2 * late * early / (late[:, -1:] + TINY)
    contrast *= (late_count >= _FEWEST_AFTER) & (late_count[:, -1:] - late_count >= _FEWEST_BEFORE)
    best = contrast.argmax(axis=1, keepdims=True)
    after, before, contrast = (np.take_along_axis(x, best, 1) for x in (after, before, contrast))
    rows = np.flatnonzero(contrast > _STEP_EVIDENCE * dispersion)  # no other can be a step
    is_late = np.arange(sold.shape[1])[::-1] <= best[rows]
    usual = exposure[rows] * np.where(is_late, after[rows], before[rows])
    scatter = dispersion.copy()
    # The periods since the step must be steady by themselves: a burst that is fading is no step.
    for part, width in ((np.ones_like(is_late), _SCATTER_BLOCK), (is_late, 1)):
        total, expected = (in_buckets(values * part, width) for values in (sold[rows], usual))
        misfit = 4 * ((np.sqrt(total) - np.sqrt(expected)) ** 2).sum(axis=1, keepdims=True)
        spare = np.maximum((expected > 0).sum(axis=1, keepdims=True) - 2, 1)
        scatter[rows] = np.maximum(scatter[rows], misfit / spare)
    step = np.log((after + TINY) / (before + TINY))
    evidence = contrast / scatter * (np.abs(step) < np.log(_LARGEST_STEP))
    return step.ravel(), best.ravel() + 1.0, evidence.ravel()
