"""The promotions of a block of series, past and planned. Time is in periods, with fractions."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from restock.estimation.distributions.base import Flags, Floats, Ints


class Offers(NamedTuple):
    """One row for each promotion of each series. `end` is the first moment after it."""

    series: Ints
    start: Floats
    end: Floats
    kind: Ints
    """An index into `Promotions.kinds`."""
    discount: Floats
    """The share off the regular price: 0 where none is known."""
    uplift: Floats
    """As stated by the user, so that 1 doubles demand; else NaN."""
    listed: Flags
    """False for a price cut that only the sales show, which nobody knew of in advance."""
    pull: Floats
    """What it adds to the `Competition` of its own group, which it does not feel itself."""

    def take(self, rows: np.ndarray) -> "Offers":
        return Offers(*(column[rows] for column in self))


class Competition(NamedTuple):
    """Promotions of single items, as the other items of their category and location feel them."""

    group: Ints
    start: Floats
    end: Floats
    pull: Floats
    """It adds up to 1 when all the other items are on an ordinary promotion."""


@dataclass(frozen=True)
class Promotions:
    offers: Offers
    kinds: tuple[str, ...]
    competition: Competition
    group: Ints
    """For each series, a number for its category at its location."""

    def take(self, rows: np.ndarray) -> "Promotions":
        """`rows` picks series, each at most once."""
        group, number = self.group[rows], np.full(len(self.group), -1)
        number[rows] = np.arange(len(group))
        offers = self.offers._replace(series=number[self.offers.series])
        return replace(self, offers=offers.take(offers.series >= 0), group=group)

    def until(self, periods: int) -> "Promotions":
        """As known after the first periods: every plan, and the price cuts that had ended."""
        return replace(
            self, offers=self.offers.take(self.offers.listed | (self.offers.end < periods))
        )
