"""The depot reserve that a retailer needs, when all retailers draw on it as they run out."""

import numpy as np
from scipy import fft, stats

from restock.errors import InputError
from restock.estimation.distributions.base import Floats
from restock.estimation.distributions.table import Tabulated

MOST_WORK = 2 * 10**9
_LONGEST_LULL = 25.0  # in mean gaps between sales; a longer one has probability e⁻²⁵


class Overflow:
    """Poisson sales of mean `lot` a cycle at each retailer, served first come, first served.

    A retailer loses no sale if the reserve lasts until its own last one, so the distributions here
    integrate over the lull between that sale and the end of the cycle.
    """

    def __init__(self, retailers: int, lot: float, service_level: float) -> None:
        self._retailers = retailers
        lull = min(lot, _LONGEST_LULL)
        panels = int(np.ceil(lull / min(2, 3 * np.sqrt(lot / retailers))))
        self._margin = 9 * np.sqrt(retailers * lot) + 40
        # Below `first` a retailer always runs out, so those levels only trade stock for draws.
        first, last = stats.poisson.ppf(1e-11, lot - lull), stats.poisson.ppf(service_level, lot)
        self.levels = sorted({0, *range(max(int(first) - 1, 0), int(last) + 1)})
        if len(self.levels) * 8 * panels * (retailers * lull + 2 * self._margin) > MOST_WORK:
            raise InputError(
                f"retailers and lot need more than {MOST_WORK:,} steps, the limit for exact work.",
                "Use safety_stock_placement.",
            )
        nodes, weights = np.polynomial.legendre.leggauss(8)
        lulls = np.add.outer(np.arange(panels), (nodes + 1) / 2).ravel() * lull / panels
        self._weights = np.tile(weights / 2, panels) * lull / panels * np.exp(-lulls)
        reach = 9 * np.sqrt(lot) + 30
        self._sales = np.arange(max(int(lot - lull - reach), 0), int(lot + reach))
        self._earlier = stats.poisson.pmf(self._sales, (lot - lulls)[:, None])
        self._whole = stats.poisson.pmf(self._sales, lot)

    def distributions(self, level: int) -> tuple[Tabulated, Tabulated]:
        """The reserve that sees one retailer through, and all retailers' shortfall in a cycle."""
        short = np.maximum(self._sales - level, 0)
        low = max(int(self._retailers * (self._earlier[-1] @ short) - self._margin), 0)
        high = int(self._retailers * (self._whole @ short) + self._margin) + 1
        size = fft.next_fast_len(high - low, real=True)

        def spectrum(units: np.ndarray, masses: Floats) -> np.ndarray:
            return fft.rfft(np.bincount(units % size, masses, size))

        def masses_of(transform: np.ndarray) -> Floats:
            return np.maximum(np.roll(fft.irfft(transform, size), -low), 0)

        own, needed = self._sales + 1 - level, np.zeros(size // 2 + 1, dtype=complex)
        for weight, earlier in zip(self._weights, self._earlier, strict=True):
            others = _power(spectrum(short, earlier), self._retailers - 1)
            needed += weight * others * spectrum(own, earlier * (own > 0))
        values, alone = np.arange(low, low + size), self._whole[short == 0].sum()
        total = _power(spectrum(short, self._whole), self._retailers)
        return (
            Tabulated(np.append(0, values), np.append(alone, masses_of(needed))),
            Tabulated(values, masses_of(total)),
        )


def _power(spectrum: np.ndarray, times: int) -> np.ndarray:
    """Skips the many frequencies that die away."""
    alive = np.abs(spectrum) >= (1e-18 ** (1 / times) if times else 0)
    return np.power(spectrum, times, out=np.zeros_like(spectrum), where=alive)
