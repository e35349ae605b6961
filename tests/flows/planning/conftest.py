from datetime import date

import numpy as np
import polars as pl
import pytest

from restock.flows.plan import plan
from restock.settings import Settings
from restock.warehouse import database, loading, queries


def as_sales(demand, every="1d", start=date(2022, 1, 3), names=None):
    """A matrix of items by periods as a long frame. Items are named so that they sort in order."""
    demand = np.atleast_2d(demand)
    dates = pl.date_range(start, date(2080, 1, 1), every, eager=True)[: demand.shape[1]]
    names = names or [f"I{row:05}" for row in range(len(demand))]
    return pl.DataFrame(
        {
            "date": np.tile(dates, len(demand)),
            "item": np.repeat(names, demand.shape[1]),
            "quantity": demand.ravel().astype(float),
        }
    )


class Shop:
    """An in-memory warehouse, driven as the pipelines drive it."""

    def __init__(self):
        self.con = database.memory()

    def load(self, sales=None, **others):
        for kind, rows in {"sales": sales, **others}.items():
            if rows is not None:
                loading.load(self.con, kind, [pl.DataFrame(rows)])
        return self

    def plan(self, **settings):
        run = plan(self.con, Settings.parse(settings))
        return self.sql(f"FROM recommendation_history WHERE run_id = {run} ORDER BY item, location")

    def sql(self, query):
        return queries.frame(self.con, query)

    def warnings(self):
        latest = "run_id = (SELECT max(run_id) FROM runs)"
        return dict(
            self.sql(f"SELECT topic, message FROM notes WHERE kind = 'warning' AND {latest}").rows()
        )


@pytest.fixture
def sales_of():
    return as_sales


@pytest.fixture
def shop():
    """Call it with sales and other inputs, as frames or dictionaries of columns."""
    shops = []

    def opened(sales=None, **others):
        shops.append(Shop().load(sales, **others))
        return shops[-1]

    yield opened
    for each in shops:
        each.con.close()


@pytest.fixture
def random():
    return np.random.default_rng(20240)
