from datetime import date, timedelta

import numpy as np
import polars as pl
import pytest

from restock.flows.plan import plan
from restock.settings import ReadOptions, Settings
from restock.warehouse import database, loading, queries


class Business:
    """A database that takes rows and arrays, and answers with dictionaries."""

    today = date(2024, 7, 1)

    def __init__(self, con=None):
        self.con = con or database.memory()

    def sell(self, demand):
        """`demand` maps (item, location) to its daily sales up to yesterday."""
        frames = [
            pl.DataFrame(
                {
                    "date": np.datetime64(self.today) + np.arange(-len(sales), 0),
                    "quantity": np.asarray(sales, float),
                }
            ).with_columns(item=pl.lit(item), location=pl.lit(location))
            for (item, location), sales in demand.items()
        ]
        loading.load(self.con, "sales", [pl.concat(frames)], ReadOptions())
        return self

    def load(self, kind, header, *rows):
        frame = pl.DataFrame(rows, header.split(), orient="row", infer_schema_length=None)
        loading.load(self.con, kind, [frame], ReadOptions())
        return self

    def day(self, offset):
        return self.today + timedelta(offset)

    def plan(self, **settings):
        plan(self.con, Settings.parse({"method": "moments", **settings}))
        lines = self.table("recommendations").to_dicts()
        return {(line["item"], line["location"]): line for line in lines}

    def table(self, name):
        return queries.frame(self.con, f"FROM {name}")

    def notes(self, topic):
        notes = self.table("notes").filter(pl.col("run_id") == pl.col("run_id").max())
        return " ".join(notes.filter(topic=topic)["message"])


@pytest.fixture(scope="session")
def business():
    return Business
