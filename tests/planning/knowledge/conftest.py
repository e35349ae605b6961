"""Businesses that sell exactly the same every day, so that each right answer is a plain sum."""

from datetime import date, timedelta

import polars as pl
import pytest

LAST = date(2024, 6, 30)
STEP = {"day": "1d", "week": "1w", "month": "1mo"}


def on(offset):
    """Day 1 is the first of the window."""
    return LAST + timedelta(offset)


def steady_sales(rates, period="day", days=182):
    """`rates` maps an item, or (item, location), to daily sales or to a function of the day."""
    rows = []
    for key, rate in rates.items():
        item, location = key if isinstance(key, tuple) else (key, "main")
        for back in range(1 - days, 1):
            rows.append((on(back), item, location, float(rate(back) if callable(rate) else rate)))
    sales = pl.DataFrame(rows, ["date", "item", "location", "quantity"], orient="row")
    return (
        sales.filter(pl.col("quantity") > 0)
        .group_by(pl.col("date").dt.truncate(STEP[period]), "item", "location")
        .agg(pl.col("quantity").sum())
    )


@pytest.fixture
def day():
    return on


@pytest.fixture
def steady():
    return steady_sales


@pytest.fixture
def planned(shop):
    """Load and plan. Gives the shop, its lines under `line[item]` and `line[item, location]`."""

    def run(sales, settings=(), **inputs):
        store = shop(sales, **inputs)
        rows = store.plan(**{"method": "moments", **dict(settings)}).to_dicts()
        store.line = {
            key: row for row in rows for key in (row["item"], (row["item"], row["location"]))
        }
        assert store.untraced() == []
        return store

    return run
