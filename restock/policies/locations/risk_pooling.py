"""What one shared stock saves over a stock at each site."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtri

from restock.errors import InputError
from restock.estimation.distributions import checks, labels
from restock.estimation.distributions.base import Floats, variance_of_sum
from restock.policies.results import Numbers, Result, plain

_ROUNDING = 1e-9


@dataclass(frozen=True, repr=False)
class Pooling(Result):
    """Sites apart and together. The costs are None when a service level was the goal."""

    separate_safety_stock: Numbers
    pooled_safety_stock: Numbers
    separate_cost: Numbers
    pooled_cost: Numbers
    pooled_sd: Numbers
    saving: Numbers
    """The share of cost, and of safety stock, that pooling removes."""


@labels.labelled(sds=labels.by_site, correlation=labels.by_pair_of_sites)
def pooling(
    sds: ArrayLike,
    *,
    correlation: ArrayLike = 0,
    overage: ArrayLike | None = None,
    underage: ArrayLike | None = None,
    service_level: ArrayLike | None = None,
) -> Pooling:
    """Newsvendor cost and safety stock for normal demands, held apart and together.

    Sites run along the last axis of `sds`; earlier axes are items. `correlation` is one number for
    every pair of sites, or a matrix. Give `overage` and `underage`, or a `service_level`.

    >>> pooling([10, 10, 10, 10], overage=1, underage=9).saving
    0.5
    """
    spread = checks.non_negative(sds, "sds")
    checks.listed(spread.ravel() if spread.ndim else spread, "sds")
    apart, together = spread.sum(-1), _pooled_sd(spread, checks.finite(correlation, "correlation"))
    checks.exactly_one(overage=overage, service_level=service_level)
    checks.exactly_one(underage=underage, service_level=service_level)
    shape = checks.common_shape(
        sds=together, overage=overage, underage=underage, service_level=service_level
    )
    if service_level is None:
        over, under = checks.positive(overage, "overage"), checks.positive(underage, "underage")
        z = ndtri(under / (over + under))
        per_sd = (over + under) * np.exp(-z * z / 2) / np.sqrt(2 * np.pi)
    else:
        z, per_sd = ndtri(checks.target(service_level, "service_level")), None
    return Pooling(
        separate_safety_stock=plain(z * apart, shape),
        pooled_safety_stock=plain(z * together, shape),
        separate_cost=None if per_sd is None else plain(per_sd * apart, shape),
        pooled_cost=None if per_sd is None else plain(per_sd * together, shape),
        pooled_sd=plain(together, shape),
        saving=plain(np.maximum(apart - together, 0) / np.where(apart > 0, apart, 1), shape),
    )


def _pooled_sd(sds: Floats, correlation: Floats) -> Floats:
    sites = sds.shape[-1]
    if correlation.ndim < 2:
        checks.common_shape(sds=sds[..., 0], correlation=correlation)
        least = -1 / max(sites - 1, 1)
        valid = (correlation >= least - _ROUNDING) & (correlation <= 1 + _ROUNDING)
        checks.require(
            correlation, valid, "correlation", f"from {least:.4g} to 1 for {sites} sites"
        )
        variance = variance_of_sum((sds**2).sum(-1), sds.sum(-1), correlation)
    else:
        if fault := _matrix_fault(correlation, sites):
            raise InputError(f"correlation {fault}.", "Pass a correlation matrix, or one number.")
        checks.common_shape(sds=sds[..., 0], correlation=correlation[..., 0, 0])
        variance = np.einsum("...i,...ij,...j", sds, correlation, sds)
    return np.sqrt(np.maximum(variance, 0))


def _matrix_fault(matrix: Floats, sites: int) -> str | None:
    if matrix.shape[-2:] != (sites, sites):
        return f"is not {sites} by {sites}, as sds needs"
    if np.abs(matrix - matrix.swapaxes(-1, -2)).max() > _ROUNDING:
        return "is not symmetric"
    if np.abs(np.diagonal(matrix, axis1=-2, axis2=-1) - 1).max() > _ROUNDING:
        return "does not have ones on its diagonal"
    if np.linalg.eigvalsh(matrix).min() < -_ROUNDING * sites:
        return "is not positive semidefinite: it implies a negative variance"
    return None
