"""Whole packs, minimum orders and the cap on stock."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

Array = NDArray[Any]

TOLERANCE = 1e-6  # of a pack: rounding error, not need
FINEST = 0.001  # the smallest amount ordered of goods without a pack


class Packing(NamedTuple):
    """The quantities allowed on each line: none, or whole packs from `minimum` to `maximum`."""

    pack: Array
    minimum: Array
    maximum: Array

    @classmethod
    def of(cls, pack: ArrayLike, min_order: ArrayLike = 0, room: ArrayLike = np.inf) -> "Packing":
        """`room` is max_stock less position. A pack of 0 keeps fractions; NaN means no limit."""
        size, floor, space = np.broadcast_arrays(
            *(np.atleast_1d(np.asarray(values, float)) for values in (pack, min_order, room))
        )
        size = np.where(size > 0, size, FINEST)
        least = _units(np.fmax(np.ceil(floor / size - TOLERANCE), 1), size)
        most = _units(np.floor(np.where(np.isnan(space), np.inf, space) / size + TOLERANCE), size)
        return cls(size, least, np.where(most >= least, most, 0.0))

    def take(self, rows: Any) -> "Packing":
        return Packing(*(column[rows] for column in self))

    def up(self, quantity: ArrayLike) -> Array:
        """The least allowed quantity that covers this one, or else the most that fits.

        >>> Packing.of(12, min_order=20, room=50).up([0, 1, 24.0000000001, 25, 99]).tolist()
        [0.0, 24.0, 24.0, 36.0, 48.0]
        """
        packs = np.ceil(np.asarray(quantity) / self.pack - TOLERANCE)
        covering = np.minimum(np.maximum(_units(packs, self.pack), self.minimum), self.maximum)
        return np.where(packs > 0, covering, 0.0)

    def down(self, quantity: ArrayLike) -> Array:
        """The most that is allowed without going over this quantity."""
        packs = np.floor(np.asarray(quantity) / self.pack + TOLERANCE)
        within = np.minimum(_units(packs, self.pack), self.maximum)
        return np.where(within >= self.minimum, within, 0.0)

    def cheaper(self, quantity: ArrayLike, cost: Callable[[Array], Array]) -> Array:
        """The allowed neighbour with the lower `cost`; the smaller one when they tie."""
        below, above = self.down(quantity), self.up(quantity)
        return np.where(cost(above) < cost(below), above, below)

    def grid(self, wanted: Array, points: int = 24) -> Array:
        """Allowed quantities `[n, points]` at which to work out a line's service.

        They ascend from 0 through `wanted`, a pack at a time if they can, and repeat where few
        are allowed. The last quarter reaches beyond it, for an order that gets topped up.
        """
        column = self.take((slice(None), None))
        wanted = self.up(wanted)[:, None]
        beyond = points // 4
        within = column.minimum + (wanted - column.minimum) * np.linspace(0, 1, points - beyond - 1)
        stride = np.maximum(column.pack, wanted / 16)
        over = wanted + stride * 2.0 ** np.arange(beyond)
        return column.up(np.hstack([0 * wanted, np.minimum(within, wanted), over]))


def _units(packs: Array, pack: Array) -> Array:
    """Three packs of 0.1 are 0.3, not 0.30000000000000004."""
    return np.round(packs * pack, 9)
