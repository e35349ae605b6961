"""The best nested reorder periods of a forest of stages, after Maxwell and Muckstadt (1985).

A stage with period T costs fixed ÷ T + slope × T, and none orders more often than a stage that it
supplies. Rounding the best such periods gives the best plan in powers of two.
"""

import numpy as np

from restock.estimation.distributions.base import Flags, Floats, Ints

_NO_GAIN = 1e-12


def ideal_periods(parent: Ints, is_supplied: Flags, fixed: Floats, slope: Floats) -> Floats:
    """Give each tree one period; split off the stages that gain from a longer one; repeat.

    `parent` is -1 at a root. A stage `is_supplied` by its parent, or else supplies it.
    """
    group, depth = np.arange(len(parent)), np.zeros(len(parent), int)
    while (below := parent[group] >= 0).any():
        group[below], depth = parent[group[below]], depth + below
    while True:
        ordering, holding = (np.bincount(group, cost)[group] for cost in (fixed, slope))
        with np.errstate(divide="ignore", invalid="ignore"):
            gains = np.nan_to_num(fixed / ordering - slope / holding)
            periods = np.where(ordering > 0, np.sqrt(ordering / holding), 0)
        linked = np.where(group[parent] == group, parent, -1)
        slower = _best_upstream_set(linked, is_supplied, depth, gains)
        slower &= np.bincount(group, gains * slower)[group] > _NO_GAIN
        if not slower.any():
            return periods
        group = np.unique(2 * group + slower, return_inverse=True)[1]


def rounded_periods(ideal: Floats, base: Floats) -> Floats:
    """`base` times the power of two that is nearest in ratio."""
    with np.errstate(divide="ignore"):
        return base * 2 ** np.floor(np.log2(ideal / base) + 0.5)


def _best_upstream_set(parent: Ints, is_supplied: Flags, depth: Ints, gains: Floats) -> Flags:
    """The set with the greatest gain, among those that hold each member's suppliers."""
    levels = [np.flatnonzero((depth == d) & (parent >= 0)) for d in range(1, depth.max() + 1)]
    inside, outside = gains.copy(), np.zeros(len(gains))
    for stages in reversed(levels):
        free, supplied = np.maximum(inside, outside)[stages], is_supplied[stages]
        np.add.at(inside, parent[stages], np.where(supplied, free, inside[stages]))
        np.add.at(outside, parent[stages], np.where(supplied, outside[stages], free))
    chosen = inside > outside
    for stages in levels:
        above = chosen[parent[stages]]
        chosen[stages] = np.where(above != is_supplied[stages], above, chosen[stages])
    return chosen
