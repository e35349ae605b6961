"""Sums of whole-valued draws, by the fast Fourier transform."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from scipy import fft

from restock.errors import InputError
from restock.estimation.distributions.base import Floats
from restock.estimation.distributions.table import MOST_VALUES, Tabulated

_LOG_TAIL = 37.0  # e⁻³⁷ is below the precision of a float
_NEGLIGIBLE = 1e-18


def lattice_sum(terms: Sequence[tuple[Tabulated, Tabulated]]) -> tuple[Floats, Floats]:
    """Consecutive values and their probabilities, for the total of (draw, how many) pairs."""
    low, high = -_reach(terms, -1), _reach(terms, 1)
    if high - low >= MOST_VALUES:
        raise InputError(
            f"The total spreads over {high - low:,} values; the exact limit is {MOST_VALUES:,}.",
            'Pass rule="normal", or round the quantities to larger units.',
        )
    # The transform wraps values around, which is harmless once it spans all that can occur.
    size = fft.next_fast_len(high - low + 1, real=True)
    spectrum = np.ones(size // 2 + 1, dtype=complex)
    for draw, count in terms:
        wrapped = np.bincount(draw.values.astype(np.int64) % size, draw.probabilities, size)
        spectrum *= _generating(count, fft.rfft(wrapped))
    masses = np.roll(fft.irfft(spectrum, size), -low)[: high - low + 1]
    masses[masses <= max(-2 * masses.min(), 4e-16 * masses.max())] = 0  # the transform's noise
    return np.arange(float(low), high + 1), masses / masses.sum()


def _reach(terms: Sequence[tuple[Tabulated, Tabulated]], side: int) -> int:
    """A value that side × total practically never exceeds, by Chernoff's bound."""
    variance = sum(n.mean() * x.var() + x.mean() ** 2 * n.var() for x, n in terms)
    widest = max(np.ptp(draw.values) for draw, _ in terms)
    slopes = np.geomspace(1 / (1 + np.sqrt(variance) + widest), 10 / (1 + np.sqrt(variance)), 8)
    growth, certain = np.zeros(slopes.size), 0.0
    for draw, count in terms:
        growth += _log_moments(count, _log_moments(draw, side * slopes))
        certain += np.max(np.max(side * draw.values) * count.values)
    return int(np.ceil(min(certain, np.min((growth + _LOG_TAIL) / slopes))))


def _log_moments(distribution: Tabulated, slopes: Floats) -> Floats:
    """log E exp(slope · X) for each slope."""
    exponents = np.outer(slopes, distribution.values) + np.log(distribution.probabilities)
    top = exponents.max(1)
    return top + np.log(np.exp(exponents - top[:, None]).sum(1))


def _generating(count: Tabulated, points: Any) -> Any:
    """E pointⁿ over the count n, dropping each point once its powers have died away."""
    total = np.zeros(points.size, dtype=complex)
    alive, power = np.arange(points.size), np.ones(points.size, dtype=complex)
    steps = np.diff(count.values, prepend=0).astype(np.int64)
    for turn, (step, chance) in enumerate(zip(steps, count.probabilities, strict=True)):
        power *= points if step == 1 else points**step
        total[alive] += chance * power
        if turn % 8 == 0 and count.values.size > 8:
            kept = np.abs(power) > _NEGLIGIBLE
            alive, power, points = alive[kept], power[kept], points[kept]
    return total
