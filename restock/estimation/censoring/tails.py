"""The upper tail of the negative binomial, for one count under many rates at once."""

import math

import numpy as np
from numba import njit

from restock.estimation.distributions.base import Floats, Ints

_SUMMED = 80  # up to this count, adding up the chances below it beats the continued fraction
_SMALLEST = 1e-12  # a tail found by subtraction from 1 has no digits left below this
_PRECISION = 1e-6
_MOST_TERMS = 2000


def upper_tails(count: Floats, size: Floats, odds: Floats, row: Ints) -> tuple[Floats, Floats]:
    """Cell by rate: P(D ≥ count), and the hazard P(D = count) ÷ P(D ≥ count).

    D has mean size · odds and variance ÷ mean 1 + odds. `count`, which is positive, and `size` are
    by cell. `odds` is series by rate, and `row` names each cell's series.
    """
    tail, hazard = np.empty((2, len(count), odds.shape[1]))
    chance = odds / (1 + odds)
    _fill(count, size, row, chance, np.log(chance), -np.log1p(odds), tail, hazard)
    return tail, hazard


@njit(cache=True, nogil=True, error_model="numpy")
def _fill(
    counts: Floats,
    sizes: Floats,
    rows: Ints,
    chances: Floats,
    log_chances: Floats,
    log_rests: Floats,
    tails: Floats,
    hazards: Floats,
) -> None:
    rates = chances.shape[1]
    for cell in range(len(counts)):
        count, size, row = counts[cell], sizes[cell], rows[cell]
        chance, below = chances[row], hazards[cell]
        # Horner's rule gives P(D < count) ÷ P(D = 0) under all rates together.
        for rate in range(rates):
            below[rate] = 1.0
        if count <= _SUMMED:
            for value in range(int(count) - 1, 0, -1):
                ratio = (size + value - 1) / value
                for rate in range(rates):
                    below[rate] = 1 + ratio * chance[rate] * below[rate]
        ways = math.lgamma(count + size) - math.lgamma(size) - math.lgamma(count + 1)
        for rate in range(rates):
            log_none = size * log_rests[row, rate]
            exactly = math.exp(ways + count * log_chances[row, rate] + log_none)
            above_the_mean = chance[rate] * (count + size + 2) < count + 1
            if exactly < _SMALLEST * (1 - chance[rate]):
                tail = 0.0 if above_the_mean else 1.0
            elif count <= _SUMMED:
                tail = 1 - math.exp(log_none) * below[rate]
            elif above_the_mean:
                tail = exactly * _beta_fraction(count, size, chance[rate])
            else:
                tail = 1 - exactly * count / size * _beta_fraction(size, count, 1 - chance[rate])
            tails[cell, rate] = max(tail, _SMALLEST)
            # Far out, the chances fall off geometrically.
            far = 1 - chance[rate] * (count + size) / (count + 1)
            hazards[cell, rate] = exactly / tail if tail > 1e3 * _SMALLEST else far


@njit(cache=True, nogil=True, error_model="numpy")
def _beta_fraction(a: float, b: float, x: float) -> float:
    """The continued fraction of the incomplete beta function (DLMF 8.17.22), by convergents."""
    top_before, top, bottom_before = 0.0, 1.0, 1.0
    for m in range(_MOST_TERMS):
        odd = -(a + m) * (a + b + m) * x / ((a + 2 * m) * (a + 2 * m + 1))
        even = (m + 1) * (b - m - 1) * x / ((a + 2 * m + 1) * (a + 2 * m + 2))
        top_odd, bottom_odd = top + odd * top_before, 1 + odd * bottom_before
        scale, last = 1 / (bottom_odd + even), top
        top_before, bottom_before = top_odd * scale, bottom_odd * scale
        top = (top_odd + even * top) * scale
        if abs(top - last) < _PRECISION * abs(top):
            break
    return top
