"""The distribution of a sum of independent draws, where the number of draws may be random too."""

import math
from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from restock.errors import InputError
from restock.estimation.distributions.base import Distribution
from restock.estimation.distributions.curve import Curve
from restock.estimation.distributions.lattice import lattice_sum
from restock.estimation.distributions.student import Student
from restock.estimation.distributions.table import Tabulated, tabulate

_FINEST_FRACTION = 10**4
_CELLS_A_DRAW, _FEWEST_CELLS_A_DRAW, _MOST_CELLS = 4000, 50, 2**21
_TAIL = 1e-9


class Term(NamedTuple):
    """The total of `times` independent copies of `draw`."""

    draw: Distribution
    times: Distribution


def normal_sum(terms: Sequence[Term]) -> Student:
    """The normal distribution with the mean and variance of the sum. Broadcasts."""
    mean = sum(count.mean() * draw.mean() for draw, count in terms)
    variance = sum(n.mean() * x.var() + x.mean() ** 2 * n.var() for x, n in terms)
    if not np.all(np.isfinite(variance)):
        raise InputError(
            "The total has no finite variance.", "Use a distribution with a lighter tail."
        )
    return Student(mean, np.sqrt(variance), np.inf)


def exact_sum(terms: Sequence[Term], name: str) -> Distribution:
    """The sum itself: a table when draws share a unit, otherwise a curve on a fine grid."""
    counted = [(x, tabulate(n, name)) for x, n in terms if n.mean() > 0]
    if not counted:
        return Tabulated([0], [1])
    fixed = all(count.values.size == 1 for _, count in counted)
    if fixed and len(counted) == 1 and counted[0][1].mean() == 1:
        return counted[0][0]
    if fixed and all(isinstance(x, Student) and np.isinf(x.df) for x, _ in counted):
        return normal_sum(terms)
    draws = [(_listed(draw, name), count) for draw, count in counted]
    tables = [(draw, count) for draw, count in draws if isinstance(draw, Tabulated)]
    if len(tables) == len(draws) and (unit := common_unit([x.values for x, _ in tables])):
        steps = [
            (Tabulated(np.round(x.values / float(unit)), x.probabilities), n) for x, n in tables
        ]
        values, masses = lattice_sum(steps)
        return Tabulated(values * unit.numerator / unit.denominator, masses)
    return _on_grid(draws, normal_sum(terms), name)


def common_unit(groups: Sequence[np.ndarray]) -> Fraction | None:
    """The largest unit of which all values are whole multiples, unless it is absurdly fine."""
    values, scale = np.unique(np.concatenate(groups)), 1
    while (odd := values[np.abs(values * scale - np.round(values * scale)) > 1e-7]).size:
        finer = math.lcm(scale, Fraction(odd[0]).limit_denominator(_FINEST_FRACTION).denominator)
        if finer == scale or finer > _FINEST_FRACTION:
            return None
        scale = finer
    multiple = int(np.gcd.reduce(np.round(values * scale).astype(np.int64)))
    return Fraction(multiple or 1, scale) if multiple or not values.any() else None


def _listed(distribution: Distribution, name: str) -> Distribution:
    if distribution.var() == 0:
        return Tabulated([distribution.mean()], [1])
    return tabulate(distribution, name) if distribution.discrete else distribution


def _on_grid(
    terms: list[tuple[Distribution, Tabulated]], normal: Student, name: str
) -> Distribution:
    if normal.var() == 0:
        return Tabulated([normal.mean()], [1])
    ends = np.array([draw.ppf([_TAIL, 0.01, 0.99, 1 - _TAIL]) for draw, _ in terms])
    body = np.max(ends[:, 2] - ends[:, 1]) or normal.std()
    width = 20 * normal.std() + np.max(ends[:, 3] - ends[:, 0])
    step = max(body / _CELLS_A_DRAW, width / _MOST_CELLS)
    if step > body / _FEWEST_CELLS_A_DRAW:
        raise InputError(
            f"The total of {name} is too spread out for a grid of {_MOST_CELLS:,} cells.",
            'Pass rule="normal", or a distribution with a shorter tail.',
        )
    cells = [(_cells(x, step, e[0], e[3]), n) for (x, n), e in zip(terms, ends, strict=True)]
    values, masses = lattice_sum(cells)
    # No draw at all leaves exactly zero: a jump, which must not be smeared over a cell.
    nothing = math.prod(float(count.pmf(0)) for _, count in terms)
    masses = np.maximum(masses - nothing * (values == 0), 0)
    knots = np.append(values - 0.5, values[-1] + 0.5) * step
    knots = np.maximum(knots, 0 if ends.min() >= 0 else -np.inf)
    levels = np.append(0, np.cumsum(masses))
    if nothing:
        place, at_zero = np.searchsorted(knots, 0, side="right"), np.interp(0, knots, levels)
        knots = np.insert(knots, place, [0, 0])
        levels = np.concatenate(
            [levels[:place], [at_zero, at_zero + nothing], levels[place:] + nothing]
        )
    return Curve(knots, levels / levels[-1], float(normal.mean()), float(normal.var()))


def _cells(distribution: Distribution, step: float, low: float, high: float) -> Tabulated:
    """The distribution in steps, each value shared between its neighbours to keep the mean."""
    if isinstance(distribution, Tabulated):
        below, part = np.divmod(distribution.values / step, 1)
        shares = np.append(1 - part, part) * np.tile(distribution.probabilities, 2)
        return Tabulated(np.append(below, below + 1), shares)
    cells = np.arange(np.floor(low / step), np.ceil(high / step) + 1)
    nodes, weights = np.polynomial.legendre.leggauss(4)
    levels = sum(
        w / 2 * distribution.cdf((cells + (x + 1) / 2) * step)
        for x, w in zip(nodes, weights, strict=True)
    )
    masses = np.diff(np.maximum.accumulate(levels), prepend=0)
    # What the quadrature misses of the mean, at a steep edge, would add up over many draws.
    whole, part = divmod(distribution.mean() / step - cells @ masses / masses.sum(), 1)
    return Tabulated(
        np.append(cells, cells + 1) + whole, np.append((1 - part) * masses, part * masses)
    )
