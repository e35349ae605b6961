"""Normal hierarchical shrinkage: a series' effects toward its item's, and so on upward."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from restock.estimation.distributions.base import Floats, Ints


class Information(NamedTuple):
    """For each unit, a normal log-likelihood of its effects b: score·b − b·information·b / 2."""

    information: Floats
    score: Floats


class Grouping(NamedTuple):
    """How the units of one tier vary around their parents."""

    covariance: Floats
    """One matrix, or one for each unit."""
    parent: Ints | None = None
    """Each unit's, in the next tier. The last tier varies around zero."""
    overlap: Floats | None = None
    """For each parent, how many times its units' evidence counts the same chance events."""


class Posterior(NamedTuple):
    """One row for each unit of a tier."""

    mean: Floats
    covariance: Floats
    deviation: Floats
    """From its parent."""
    deviation_variance: Floats


def shrink(evidence: Information, tiers: Sequence[Grouping]) -> list[Posterior]:
    """The exact posterior of every tier, the lowest first."""
    (information, score), (tier, *higher) = evidence, tiers
    own = np.linalg.inv(information + np.linalg.inv(tier.covariance))
    above, inherited = [], np.zeros(score.shape)
    covariance = deviation_covariance = own
    if tier.parent is not None:
        used = own @ information
        passed = Information(
            information - information @ used, score - _times(information @ own, score)
        )
        above = shrink(_summed(passed, tier.parent, tier.overlap), higher)
        inherited, uncertain = above[0].mean[tier.parent], above[0].covariance[tier.parent]
        left = np.eye(score.shape[1]) - used
        covariance = own + left @ uncertain @ left.transpose(0, 2, 1)
        deviation_covariance = own + used @ uncertain @ used.transpose(0, 2, 1)
    deviation = _times(own, score - _times(information, inherited))
    variance = np.einsum("ikk->ik", deviation_covariance)
    return [Posterior(inherited + deviation, covariance, deviation, variance), *above]


def _summed(evidence: Information, parent: Ints, overlap: Floats | None) -> Information:
    weight = np.ones(len(parent)) if overlap is None else 1 / overlap[parent]
    sums = [np.zeros((parent.max() + 1, *part.shape[1:])) for part in evidence]
    for total, part in zip(sums, evidence, strict=True):
        np.add.at(total, parent, (part.T * weight).T)
    return Information(*sums)


def _times(matrices: Floats, vectors: Floats) -> Floats:
    return np.einsum("ijk,ik->ij", matrices, vectors)
