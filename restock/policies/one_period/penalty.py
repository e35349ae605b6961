"""The best stock under a flat stockout penalty. Its cost may dip twice, so all stocks are tried."""

from collections.abc import Callable, Iterator

import numpy as np
from scipy.special import ndtr

from restock.estimation.distributions.base import Distribution, Floats
from restock.estimation.distributions.search import least_integer
from restock.estimation.distributions.table import Tabulated

_SCAN = ndtr(np.linspace(-7.5, 7.5, 301))
_CELLS_AT_ONCE = 2**20
_ZOOMS = 14


def cheapest_stock(distribution: Distribution, overage: Floats, penalty: Floats) -> Floats:
    """The least q ≥ 0 that minimises overage·E(q − D)⁺ + penalty·P(D > q)."""
    shape = np.broadcast_shapes(
        np.shape(distribution.mean() + distribution.var()), overage.shape, penalty.shape
    )

    def cost(stock: Floats) -> Floats:
        return overage * distribution.leftover(stock) + penalty * (1 - distribution.cdf(stock))

    best = np.zeros(shape)
    most = (
        best + distribution.mean() + penalty / overage
    )  # more than this costs more than stocking nothing
    for stocks in _candidates(distribution, cost, most):
        stocks = np.concatenate([best[None], np.maximum(stocks, 0) + np.zeros(shape)])
        costs = cost(stocks)
        best = _pick(stocks, np.argmax(costs <= costs.min(0) * (1 + 1e-12), axis=0))
    return best


def _candidates(
    distribution: Distribution, cost: Callable[[Floats], Floats], most: Floats
) -> Iterator[Floats]:
    """Stocks worth trying, rising along the first axis."""
    shape, column = most.shape, (-1, *[1] * most.ndim)
    if isinstance(distribution, Tabulated):
        yield distribution.values.reshape(column)
    elif distribution.discrete:
        low = distribution.ppf(1e-12)
        high = least_integer(lambda x: (x >= most) | (distribution.cdf(x) > 1 - 1e-14), low, 1)
        span = int(np.max(high - low)) + 1
        stride = max(_CELLS_AT_ONCE // int(np.prod(shape)), 1)
        for start in range(0, span, stride):
            yield low + np.arange(start, min(start + stride, span)).reshape(column)
    else:
        stocks = np.maximum(distribution.ppf(_SCAN.reshape(column)), 0) + np.zeros(shape)
        for _ in range(_ZOOMS):
            place = cost(stocks).argmin(0)
            yield _pick(stocks, place)[None]
            sides = (_pick(stocks, np.clip(place + side, 0, len(stocks) - 1)) for side in (-1, 1))
            stocks = np.linspace(next(sides), next(sides), 9)


def _pick(stocks: Floats, place: np.ndarray) -> Floats:
    return np.take_along_axis(stocks, np.asarray(place)[None], axis=0)[0]
