"""Everything that the shared model needs to know of each series."""

from dataclasses import dataclass

import numpy as np

from restock.estimation.distributions.base import Floats, Ints
from restock.estimation.forecast import scatter
from restock.estimation.forecast.exposure import TINY, Exposed, expose
from restock.estimation.forecast.rivals import Rivals, estimate, silence
from restock.estimation.forecast.seasons import Seasons
from restock.estimation.history.classes import in_buckets
from restock.estimation.history.panel import Panel


@dataclass(frozen=True)
class Features:
    rivals: Rivals
    window: Ints
    exposure: Floats
    """Series by future period."""
    window_exposure: Floats
    """That of the series' own window, against which other windows are measured."""
    traits: Floats
    """Series by trait; each is free of units and lies near zero."""
    noise: Floats
    wander: Floats
    leeway: Floats
    record: Floats
    """The most that a window or a bucket would hold at the rate of the series' best bucket."""


def describe(panel: Panel, seasons: Seasons, window: Ints, horizon: int) -> Features:
    """Features for a future of `horizon` periods, of which each series' `window` matters most."""
    past = expose(panel, seasons, max(horizon, window.max()))
    rivals = estimate(panel, past)
    noise = rivals.noise
    wander, misses = scatter.wander(past, noise, np.maximum(window / past.bucket, 1))
    within = np.arange(past.future.shape[1]) < window[:, None]
    # A window that happens to be all closed days must still give a yardstick for longer ones.
    yardstick = np.maximum(past.future, 0.05) * within
    coming = yardstick.sum(axis=1)
    totals = rivals.totals(in_buckets(yardstick, past.bucket))
    floor = 0.1 * rivals.size + 0.02 * totals[:, 4]
    middle = totals[:, 2] + floor
    peak = (past.sold[:, -13:] / (past.exposure[:, -13:] + TINY)).max(axis=1)
    season = (past.season[:, 1:] * within).sum(axis=1) / window
    traits = [
        np.log((np.delete(totals, 2, axis=1) + floor[:, None]) / middle[:, None]),
        np.log((rivals.smooth * coming + floor) / middle) * 2,
        np.log((peak * coming + floor) / middle) - 1,
        np.log(middle / noise) / 2,
        np.log(noise / rivals.size + 0.01),
        np.tanh(np.log(noise) / 3),
        np.log(wander) / 2 + 1,
        np.log(misses) / 2,
        np.log(season / past.season[:, 0]) * 3,
        np.log(season) * 2,
        np.log(window / past.bucket / 2) / 2,
        *_life(past, rivals),
        rivals.repeats * 2,  # `law.defaults` reads this one
        np.zeros(len(panel)),  # how long ago this was; past cases fill it in
    ]
    bounded = np.clip(np.column_stack(traits), -4, 4)
    leeway = np.minimum(2 * np.sqrt(wander + noise / middle), 1)
    best = (past.sold / np.maximum(past.exposure, past.bucket / 2)).max(axis=1)
    # A record among a few sales is soon broken.
    youth = 1 + 16 / np.maximum(np.count_nonzero(past.sold, axis=1), 1) ** 2
    record = best * np.maximum(coming, past.bucket) * youth
    return Features(rivals, window, past.future, coming, bounded, noise, wander, leeway, record)


def _life(past: Exposed, rivals: Rivals) -> list[Floats]:
    """How old and how active a series is, and how surprising its silence."""
    selling = past.demand > 0
    buckets = silence(past)
    quiet = buckets.sum(axis=1) + selling[:, ::-1].argmax(axis=1) / past.bucket % 1
    silent = np.einsum("ij,ij->i", past.exposure, buckets)
    return [
        np.log(rivals.frequency[:, 2] * past.bucket + 0.02) / 2,
        np.log(np.count_nonzero(selling, axis=1) + 0.5) / 2 - 1.5,
        np.log((past.exposure > 0).sum(axis=1).clip(1, past.year)) - 3,
        np.log1p(quiet) - 1,
        np.log1p(silent * rivals.frequency[:, 4]) - 0.5,
        (past.exposure[:, -4:] == 0).mean(axis=1) * 2,
    ]
