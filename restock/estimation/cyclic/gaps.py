"""The time from one order to the next: whether it shows a rhythm, and its distribution.

A gap is on the beat (logistic around the cycle), skips one beat, or strays (exponential). Or it
never ends, because the customer has left. Gaps come as a table of accounts by their latest gaps,
in whole periods, with NaN where there are fewer.
"""

from typing import NamedTuple

import numpy as np
from scipy.special import expit, logsumexp

from restock.estimation.distributions.base import Floats

LOGISTIC = np.sqrt(3) / np.pi  # its scale ÷ its standard deviation

_SPREADS = np.array([0.01, 0.04, 0.09, 0.17, 0.28])  # standard deviation ÷ cycle, each as likely
_KINDS = np.array([0.9, 0.05, 0.05])  # on the beat, skipped and stray, while looking for a rhythm
_CONVINCING = np.log(100)  # the Bayes factor of a rhythm over orders at random
_ON_THE_BEAT = 0.6
_PRIOR_KINDS = np.array([3.5, 0.25, 0.25])  # counted as if seen before the customer's own gaps
_PRIOR_SPREAD = 0.03


class GapDistribution(NamedTuple):
    """By account, in periods. The four chances add up to 1."""

    cycle: Floats
    sd: Floats
    """Of the next gap on the beat, with the uncertainty about the cycle itself."""
    stray_mean: Floats
    beat: Floats
    skip: Floats
    stray: Floats
    leave: Floats

    def leaving(self, chance: Floats) -> "GapDistribution":
        """The same for customers who leave with this chance after each order."""
        beat, skip, stray = (kind * (1 - chance) for kind in (self.beat, self.skip, self.stray))
        return self._replace(beat=beat, skip=skip, stray=stray, leave=chance)


def usual_gap(gaps: Floats) -> Floats:
    """The mean of the gaps near the median. Every row needs a gap."""
    middle = _median(gaps)
    distance = np.abs(gaps - middle)
    near = distance <= np.maximum(np.clip(6 * _median(distance), 0.1 * middle, 0.6 * middle), 1)
    return np.where(near, gaps, 0).sum(axis=1) / near.sum(axis=1)


def learn(gaps: Floats, period_days: float) -> tuple[np.ndarray, GapDistribution]:
    """Whether each account keeps a rhythm, and its next gap if it does and stays."""
    cycle, count = usual_gap(gaps), np.isfinite(gaps).sum(axis=1)
    # Someone who only ever comes on one weekday repeats a gap by chance far more easily.
    weekly = (period_days == 1) & (cycle > 10) & ~(gaps % 7 > 0).any(axis=1)
    unit = np.where(weekly, 7, 1)
    evidence = _evidence(gaps / unit[:, None], cycle / unit)
    kinds = _kinds(gaps, cycle, _SPREADS[evidence.argmax(axis=0)])
    kinds = np.nan_to_num(kinds / kinds.sum(axis=0))
    seen, gaps = kinds.sum(axis=2), np.nan_to_num(gaps)
    found = logsumexp(evidence, axis=0, b=1 / len(_SPREADS)) > _CONVINCING
    found &= (seen[0] >= _ON_THE_BEAT * count) & (cycle >= 1.5)

    scatter = (kinds[0] * (gaps - cycle[:, None]) ** 2).sum(axis=1) + (_PRIOR_SPREAD * cycle) ** 2
    variance = scatter / np.maximum(seen[0] - 2, 1) * (1 + 1 / np.maximum(seen[0], 1))
    stray_mean = ((kinds[2] * gaps).sum(axis=1) + cycle) / (seen[2] + 1)
    beat, skip, stray = (seen + _PRIOR_KINDS[:, None]) / (count + _PRIOR_KINDS.sum())
    return found, GapDistribution(
        cycle, np.sqrt(variance), stray_mean, beat, skip, stray, 0 * cycle
    )


def _evidence(gaps: Floats, cycle: Floats) -> Floats:
    """Spread by account: the log Bayes factor against an equal chance of an order each period."""
    count, total = np.isfinite(gaps).sum(axis=1), np.nansum(gaps, axis=1)
    chance = np.minimum(count / total, 1 - 1e-9)
    random = count * np.log(chance) + (total - count) * np.log1p(-chance)
    fits = [np.nansum(np.log(_kinds(gaps, cycle, s).sum(axis=0)), axis=1) for s in _SPREADS]
    # Both models were fitted to these gaps. The sharper one gains more by that, and pays it back.
    sharpness = np.log(_SPREADS[:, None] ** 2 + 1 / (12 * cycle**2)) / 2
    return np.array(fits) - random + sharpness


def _kinds(gaps: Floats, cycle: Floats, spread: Floats | float) -> Floats:
    """Kind by account by gap: the chance of a gap of that kind and length."""
    scale, cycle = (LOGISTIC * spread * cycle)[:, None], cycle[:, None]

    def around(centre: Floats, scale: Floats) -> Floats:
        distance = np.abs(gaps - centre)
        return expit((0.5 - distance) / scale) - expit((-0.5 - distance) / scale)

    stray = np.exp((1 - gaps) / cycle) * -np.expm1(-1 / cycle) + 1e-12
    kinds = around(cycle, scale), around(2 * cycle, np.sqrt(2) * scale), stray
    return np.array(kinds) * _KINDS[:, None, None]


def _median(table: Floats) -> Floats:
    """The lower one of each row, as a column."""
    middle = (np.isfinite(table).sum(axis=1, keepdims=True) - 1) // 2
    return np.take_along_axis(np.sort(table, axis=1), middle, axis=1)
