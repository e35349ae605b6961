"""Kaplan-Meier curves by group, with a prior that speaks where the record is silent."""

from collections.abc import Callable

import numpy as np

from restock.estimation.distributions.base import Ints
from restock.estimation.lead_times.moments import Sample
from restock.estimation.lead_times.nodes import Floats, Nodes

GROUPS_AT_ONCE = 5_000


def day_bins(longest: float) -> Floats:
    """Upper edges of bins: each day at first, then 4% wide, to well beyond the longest wait."""
    top = 2 * longest + 30
    wide = np.round(50 * 1.04 ** np.arange(max(np.log(top / 50) / np.log(1.04), 0) + 1))
    return np.r_[np.arange(50.0), wide] + 0.5


def curves(
    sample: Sample, group: Ints, groups: int, edges: Floats, prior: Callable[[slice], Floats]
) -> Nodes:
    """The distribution of each group's next lead time, a value a bin.

    `prior(groups)` gives imagined orders still waiting at each edge, the start coming first.
    Adding them to the real ones gives the posterior mean under a Dirichlet process (Susarla
    and Van Ryzin). Rows whose group is negative are left out.
    """
    distribution = Nodes(*(np.empty((groups, len(edges)), np.float32) for _ in range(2)))
    for start in range(0, groups, GROUPS_AT_ONCE):
        part = slice(start, min(start + GROUPS_AT_ONCE, groups))
        rows = (group >= part.start) & (group < part.stop)
        distribution.days[part], distribution.probability[part] = _posterior(
            sample.take(rows), group[rows] - start, edges, prior(part)
        )
    return distribution


def _posterior(sample: Sample, group: Ints, edges: Floats, imagined: Floats) -> Nodes:
    shape = len(imagined), len(edges)
    cell = group * len(edges) + np.searchsorted(edges, sample.days)
    landed = sample.weight * sample.received
    seen, arrivals, day_sum = (
        np.bincount(cell, weights, shape[0] * shape[1]).reshape(shape)
        for weights in (sample.weight, landed, landed * sample.days)
    )
    at_risk = seen[:, ::-1].cumsum(axis=1)[:, ::-1] + imagined[:, :-1]
    ending = arrivals - np.diff(imagined)
    hazard = np.divide(ending, at_risk, out=np.ones(shape), where=at_risk > 0).clip(0, 1)
    hazard[:, -1] = 1
    survival = np.cumprod(1 - hazard, axis=1)
    middle = np.tile((edges + np.r_[-0.5, edges[:-1]]) / 2, (shape[0], 1))
    days = np.divide(day_sum, arrivals, out=middle, where=arrivals > 0)
    return Nodes(days, -np.diff(survival, prepend=1))
