"""The distribution of a window's demand: each customer's orders times their lots, plus the rest."""

from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from restock.estimation.distributions.base import Distribution, Floats, Ints

_CELLS = 256
_TURNS = np.exp(-2j * np.pi * np.arange(_CELLS) / _CELLS)
_WAVES = np.arange(_CELLS // 2 + 1)
_ACCOUNTS_AT_ONCE = 2000
_REST_COVERED = 1 - 2e-5


class Trade(NamedTuple):
    """The orders of a window by account. Every series has an account, and they are in order."""

    owner: Ints
    at_least: Floats
    """Account by k: the chance of more than k orders."""
    lot: Floats
    lot_variance: Floats

    def mean(self) -> Floats:
        return np.bincount(self.owner, self.at_least.sum(axis=1) * self.lot).astype(float)

    def var(self) -> Floats:
        orders = self.at_least.sum(axis=1)
        squares = self.at_least @ (2.0 * np.arange(self.at_least.shape[1]) + 1)
        own = orders * self.lot_variance + np.maximum(squares - orders**2, 0) * self.lot**2
        return np.bincount(self.owner, own).astype(float)


class TradeTotal(Distribution):
    """The sum, by Fourier transform, on cells that hold one whole number each or else several."""

    discrete = True

    def __init__(self, trade: Trade, rest: Distribution) -> None:
        self._trade, self._rest = trade, rest

    def mean(self) -> Any:
        return self._trade.mean() + self._rest.mean()

    def var(self) -> Any:
        return self._trade.var() + self._rest.var()

    def cdf(self, x: ArrayLike) -> Any:
        cell, into, mass = self._locate(np.floor(x))
        return np.minimum(np.maximum(self._table[2][cell] + mass * into, 0), 1)

    def shortage(self, x: ArrayLike) -> Any:
        whole = np.floor(x)
        cell, into, mass = self._locate(whole - 1)
        low, width, below, left = self._table
        leftover = left[cell] + into * below[cell] + mass * into * (into + 1) / 2
        leftover += (np.asarray(x) - whole) * self.cdf(whole)
        within = np.maximum(self.mean() - x + leftover, 0)
        return np.where(whole < low + _CELLS * width, within, 0 * within)

    def _locate(self, whole: Floats) -> tuple[tuple[Ints, Ints], Floats, Floats]:
        """The cell of a number, how many of its numbers reach that far, and the chance of each."""
        low, width, below, _ = self._table
        count = np.minimum(np.fmax(whole - low + 1, 0), _CELLS * width) * (whole >= 0)
        rows, cell = np.arange(len(low)), np.minimum(count // width, _CELLS - 1).astype(int)
        mass = (below[rows, cell + 1] - below[rows, cell]) / width
        return (rows, cell), count - cell * width, mass

    @cached_property
    def _table(self) -> tuple[Floats, Floats, Floats, Floats]:
        """The first number and the width of the cells; at each cell's first number x, P(D < x)
        and E(x − D)⁺."""
        trade, rest = self._trade, self._rest
        largest = np.zeros(trade.owner[-1] + 1)
        lots = (trade.lot + 3 * np.sqrt(trade.lot_variance)) * (trade.at_least[:, 0] > 1e-6)
        np.maximum.at(largest, trade.owner, lots)
        middle, reach = trade.mean(), 6 * np.sqrt(trade.var()) + 2 * largest
        least, most = (
            np.nan_to_num(rest.whole_quantile(q)) for q in (1 - _REST_COVERED, _REST_COVERED)
        )
        low, high = np.maximum(middle - reach, 0) + least, middle + reach + most
        # An odd width centres each cell on a whole number.
        width = np.ceil((high - low + 1) / (_CELLS - 2)) // 2 * 2 + 1
        spectrum = np.fft.rfft(_rest_cells(rest, least, most, width)) * _trade_waves(trade, width)
        # The transform wraps around, so a large total needs no cells below its least value.
        first = (low // width).astype(int)
        wrapped = (first[:, None] + np.arange(_CELLS)) % _CELLS
        mass = np.maximum(np.take_along_axis(np.fft.irfft(spectrum), wrapped, axis=1), 0)
        below = np.pad(np.cumsum(mass, axis=1), ((0, 0), (1, 0)))
        below /= below[:, -1:]
        gained = width[:, None] * below[:, :-1] + np.diff(below) * (width[:, None] + 1) / 2
        left = np.pad(np.cumsum(gained, axis=1), ((0, 0), (1, 0)))
        return first * width - width // 2, width, below, left


def _rest_cells(rest: Distribution, least: Floats, most: Floats, width: Floats) -> Floats:
    """Series by wrapped cell. The chances are moved by part of a cell, to keep the mean."""
    first = (least // width).astype(int)
    tops = (first + np.arange(_CELLS - 1)[:, None]) * width + width // 2
    # The cdf below zero costs nothing to work out.
    below = np.where(tops < most, rest.cdf(np.where(tops < most, tops, -1)), 1)
    mass = np.diff(np.nan_to_num(below), axis=0, prepend=0, append=1)
    lag = np.nan_to_num(rest.mean() / width - first - np.arange(_CELLS) @ mass)
    mass += np.clip(lag, 0, 1) * (np.roll(mass, 1, axis=0) - mass)
    return np.take_along_axis(mass.T, (np.arange(_CELLS) - first[:, None]) % _CELLS, axis=1)


def _trade_waves(trade: Trade, width: Floats) -> np.ndarray:
    """Series by frequency: the transform of what all its accounts order, in cells."""
    waves = np.ones((len(width), len(_WAVES)), complex)
    ordering = np.flatnonzero(trade.at_least[:, 0] > 0)
    for start in range(0, len(ordering), _ACCOUNTS_AT_ONCE):
        rows = ordering[start : start + _ACCOUNTS_AT_ONCE]
        owner, at_least = trade.owner[rows], trade.at_least[rows]
        cell = width[owner]
        one = _lot_waves(trade.lot[rows] / cell, trade.lot_variance[rows] / cell**2)
        chances = -np.diff(at_least, axis=1, prepend=1, append=0)
        total = np.zeros_like(one)
        for chance in chances.T[::-1]:
            total *= one
            total += chance[:, None]
        owners, first = np.unique(owner, return_index=True)
        waves[owners] *= np.multiply.reduceat(total, first)
    return waves


def _lot_waves(mean: Floats, variance: Floats) -> np.ndarray:
    """A lot is a fixed part, split between two cells, plus a Poisson or negative binomial one."""
    random = np.minimum(mean, variance)[:, None]
    fixed, turn = mean[:, None] - random, _TURNS[_WAVES]
    exponent = random * (turn - 1)
    wide = variance > 1.001 * mean
    odds = (variance / mean - 1)[wide, None]
    exponent[wide] = -random[wide] / odds * np.log(1 + odds * (1 - turn))
    shift = _TURNS[fixed.astype(int) * _WAVES % _CELLS]
    return shift * (1 + fixed % 1 * (turn - 1)) * np.exp(exponent)
