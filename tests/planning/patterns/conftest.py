from datetime import date

import numpy as np
import polars as pl
import pytest


class Days:
    """The days of a history that ends on `last`, and of the year after it."""

    def __init__(self, last, length):
        self.last, self.ahead = date.fromisoformat(last), np.arange(1 - length, 366)
        self.dates = np.datetime64(last) + self.ahead
        self.of_year = (self.dates - self.dates.astype("M8[Y]")).astype(int) + 1

    def date(self, ahead):
        return (np.datetime64(self.last) + ahead).item()

    def between(self, first, last):
        return (self.ahead >= first) & (self.ahead <= last)

    def sales(self, rates, prices=None):
        """Poisson draws at each item's daily rates."""
        random, parts = np.random.default_rng(7), []
        for item, rate in rates.items():
            sold = random.poisson(rate, len(self.dates))
            rows = {"date": self.dates, "item": item, "quantity": sold}
            parts.append(pl.DataFrame(rows | ({"price": prices.get(item, 10.0)} if prices else {})))
        return pl.concat(parts).filter(pl.col("quantity") > 0, pl.col("date") <= self.last)


@pytest.fixture(scope="session")
def days():
    return Days
