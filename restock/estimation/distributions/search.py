"""Find, for a whole array at once, where a rising condition first holds."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

Condition = Callable[[NDArray[np.float64]], Any]

# What rows are asked whose answer is not needed: counts know their tail below zero at no cost.
IDLE = -1.0

_AT_ONCE = 3000  # values, beyond which the call's own cost no longer matters
_DOUBLINGS = 70
_HALVINGS = 60


def least_integer(holds: Condition, guess: ArrayLike, stride: ArrayLike) -> NDArray[np.float64]:
    """The least whole x at which `holds(x)`, searching outward from `guess`."""
    low, high = _bracket(holds, np.floor(guess), np.maximum(np.ceil(stride), 1))
    for _ in range(_DOUBLINGS + _HALVINGS):
        open_ = high - low > 1
        if not open_.any():
            break
        middle = np.floor((low + high) / 2)
        held = holds(np.where(open_, middle, IDLE))
        low, high = np.where(open_ & ~held, middle, low), np.where(open_ & held, middle, high)
    return high


def least_real(
    holds: Condition, guess: ArrayLike, stride: ArrayLike, halvings: int = _HALVINGS
) -> NDArray[np.float64]:
    """The least x at which `holds(x)`, by default to the precision of a float."""
    stride = np.asarray(stride, dtype=float)
    low, high = _bracket(holds, np.asarray(guess, dtype=float), np.where(stride > 0, stride, 1))
    for _ in range(halvings):
        middle = (low + high) / 2
        held = holds(middle)
        low, high = np.where(held, low, middle), np.where(held, middle, high)
    return high


def _bracket(
    holds: Condition, guess: NDArray[np.float64], stride: NDArray[np.float64]
) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
    """Points on either side of the change: the condition fails at one and holds at the other."""
    above = np.asarray(holds(guess), dtype=bool)
    stride = np.where(np.isfinite(stride), stride, 1)
    stride = np.where(above, -stride, stride)
    near = guess + np.zeros(above.shape)
    far = near + stride
    short = np.ones(above.shape, bool)
    for _ in range(_DOUBLINGS):
        short &= holds(np.where(short, far, IDLE)) == above
        if not np.any(short):
            break
        stride = stride * 2
        near, far = np.where(short, far, near), np.where(short, far + stride, far)
    return np.minimum(near, far), np.maximum(near, far)


def cdf_table(
    cdf: Condition, grid: NDArray[np.float64], wanted: Any, negligible: float
) -> NDArray[np.float64]:
    """`cdf` at each row's rising values: 1 once its tail is `negligible`, or if not `wanted`."""
    below, going = np.ones(grid.T.shape), np.array(wanted)
    # Few rows are quickest in one call; many, by leaving each off as soon as its tail is spent.
    stride = max(_AT_ONCE // max(len(grid), 1), 2)
    for first in range(0, len(below), stride):
        if going.any():
            cells = slice(first, first + stride)
            reached = cdf(np.where(going, grid.T[cells], IDLE))
            below[cells] = np.where(going & (reached < 1 - negligible), reached, 1)
            going &= below[cells][-1] < 1
    return below.T
