"""Profiles: factors on demand by the time since something that recurs, such as a year or Easter.

Arrays are rows by occurrence by offset. A profile is smooth where the evidence is thin, and as
sharp as one period where the occurrences agree on that (a form of Lepski's method).
"""

from collections.abc import Mapping

import numpy as np

from restock.estimation.distributions.base import Floats, Ints
from restock.estimation.history.calendar import Calendar
from restock.estimation.history.holidays import Holiday

TINY = 1e-9
HOLIDAY_WIDTHS = {"day": (15, 5, 1), "week": (3, 1)}
FLANK_DAYS = 14  # on each side of a holiday's reach, from which its ordinary rate is read
# A holiday's ordinary rate is at least this share of the row's mean, so that an item which sells at
# no other time has a finite factor.
_LEAST_ORDINARY = 0.005


def aligned(values: np.ndarray, starts: Ints, length: int) -> np.ndarray:
    """The `length` columns from each of `starts`, with zero outside `values`."""
    columns = starts[:, None] + np.arange(length)
    inside = (columns >= 0) & (columns < values.shape[1])
    return values[:, columns * inside] * inside


def box(values: np.ndarray, width: int, *, circular: bool = False) -> np.ndarray:
    """Centred moving sums along the last axis."""
    if width == 1:
        return values
    before, after = values[..., -(width // 2 + 1) :], values[..., : (width - 1) // 2]
    if not circular:
        before, after = (
            np.zeros((*values.shape[:-1], n)) for n in (width // 2 + 1, (width - 1) // 2)
        )
    running = np.concatenate([before, values, after], axis=-1, dtype=float).cumsum(axis=-1)
    sums = running[..., width:] - running[..., :-width]
    return sums * (sums > TINY * width)


def profile(
    sold: np.ndarray,
    expected: np.ndarray,
    dispersion: Mapping[int, Floats],
    threshold: float,
    *,
    circular: bool = False,
) -> Floats:
    """Row by offset: sold ÷ expected, as far as it stands out from 1.

    `dispersion` gives each row's variance ÷ mean for sums of several widths, the widest first.
    A narrower sum takes over where it differs by `threshold` squared standard errors.
    """
    factor = np.ones((len(sold), sold.shape[2]))
    for width, chance in dispersion.items():
        total, usual = (box(values, width, circular=circular) for values in (sold, expected))
        count = np.maximum((usual > 0).sum(axis=1), 1)
        # Twice the root of a count has the count's dispersion as its variance.
        surprise = 2 * (np.sqrt(total) - np.sqrt(usual * factor[:, None]))
        evidence = surprise.sum(axis=1) ** 2 / count
        disagreement = ((surprise**2).sum(axis=1) - evidence) / np.maximum(count - 1, 1)
        bar = threshold * np.maximum(chance[:, None], disagreement / 2)
        trust = np.maximum(1 - (bar / (evidence + TINY)) ** 2, 0)
        factor += trust * (total.sum(axis=1) / (usual.sum(axis=1) + TINY) - factor)
    return factor


def reach_of(holiday: Holiday, calendar: Calendar) -> tuple[Ints, int]:
    """The first period that each occurrence may affect, and the number of such periods."""
    before, after = (int(np.ceil(days / calendar.days)) for days in (holiday.before, holiday.after))
    return calendar.index(holiday.days) - before, before + 1 + after


def around(
    sold: np.ndarray, exposure: np.ndarray, starts: Ints, length: int, calendar: Calendar
) -> tuple[np.ndarray, np.ndarray]:
    """What sold in each span, and what would have at the rates just before and after it."""
    flank = round(FLANK_DAYS / calendar.days)
    near_sold, near = (aligned(x, starts - flank, length + 2 * flank) for x in (sold, exposure))
    late = np.linspace(0, 1, length + 2 * flank)[flank:-flank]
    sides = np.repeat([[1, 0], [0, 0], [0, 1]], [flank, length, flank], axis=0)
    weights = (sides @ [1 - late, late]).astype(np.float32)
    known = near @ weights
    least = _LEAST_ORDINARY * sold.sum(axis=1) / (exposure.sum(axis=1) + TINY)
    rate = np.maximum(near_sold @ weights / (known + TINY), least[:, None, None])
    inside, has_flank = np.s_[..., flank:-flank], known > 0
    return near_sold[inside] * has_flank, near[inside] * rate * has_flank


def laid_out(logs: Floats, starts: Ints, periods: Ints) -> Floats:
    """Row by period: the logarithms of a profile, placed at each of `starts`; else zero."""
    offset = periods - starts[np.maximum(np.searchsorted(starts, periods, side="right") - 1, 0)]
    inside = np.flatnonzero((offset >= 0) & (offset < logs.shape[1]))
    placed = np.zeros((len(logs), len(periods)))
    placed[:, inside] = logs[:, offset[inside]]
    return placed
