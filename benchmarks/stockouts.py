"""restock ordering week after week on real demand, from its own sales and stock counts alone.

Each business starts from a year under a rule that sold out half the time. Unmet demand is lost. The
same loop is then run told the true demand, and taking its sales for demand. A series that had
not sold before restock took over gets no stock, and so never can; figures are given with and
without those.

Usage: RESTOCK_DATA=FOLDER python benchmarks/stockouts.py [CASE...]
"""

import os
import sys
from copy import deepcopy
from datetime import timedelta
from pathlib import Path
from typing import NamedTuple

import numpy as np
import polars as pl

from restock import ingest
from restock.flows.plan import plan
from restock.settings import ReadOptions, Settings
from restock.warehouse import database, loading, queries

ORDERS, FIRST_SCORED = 24, 9
KEY = ["item", "location"]
LOOPS = ("own sales and counts", "told the true demand", "sales taken for demand")


class Case(NamedTuple):
    file: str
    days: int
    """In a period."""
    lead_time: int
    """In periods."""
    starts: tuple[int, ...]
    """The periods at which restock takes over."""
    empty_every: int
    """The old rule leaves the shelf empty at half of the closes this many periods apart."""


CASES = {
    "m5": Case("m5/sales.parquet", 1, 7, (1197, 1694), 7),
    "m5-half-the-days": Case("m5/sales.parquet", 1, 7, (1197, 1694), 1),
    "vn2": Case("vn2/sales.csv", 7, 2, (78, 130), 1),
}


class Shelves:
    """Series by period: what was sold and left, and what arrives as each period opens."""

    def __init__(self, demand, lead_time):
        self.demand, self.lead_time, self.now = demand, lead_time, 0
        self.sold, self.left, self.arriving = np.zeros((3, *demand.shape))

    def trade(self, periods):
        for now in range(self.now, self.now + periods):
            shelf = self.left[:, now - 1] * (now > 0) + self.arriving[:, now]
            self.sold[:, now] = np.minimum(shelf, self.demand[:, now])
            self.left[:, now] = shelf - self.sold[:, now]
        self.now += periods

    def order(self, quantity):
        self.arriving[:, self.now + self.lead_time] += quantity

    @property
    def position(self):
        return self.left[:, self.now - 1] + self.arriving[:, self.now :].sum(axis=1)


def old_rule(demand, case, year, review):
    """Order up to a multiple of the mean demand of 13 weeks, with the multiple found by halving."""
    low, high = 0.0, 3.0
    for _ in range(12):
        multiple, shelves = (low + high) / 2, Shelves(demand, case.lead_time)
        while shelves.now < year:
            recent = demand[:, max(shelves.now - 12 * review, 0) : shelves.now + review].mean(
                axis=1
            )
            level = np.ceil(multiple * recent * (case.lead_time + review))
            shelves.order(np.maximum(level - shelves.position, 0))
            shelves.trade(review)
        closes = slice(case.empty_every - 1, year, case.empty_every)
        launched = demand.cumsum(axis=1)[:, closes] > 0
        is_short = (shelves.left[:, closes] == 0)[launched].mean() > 0.5
        low, high = (multiple, high) if is_short else (low, multiple)
    return shelves


def run_loop(shelves, series, dates, case, loop):
    """The demand, sales and stock of the scored orders' cycles: of all series, and of the known."""
    review, start, known = 7 // case.days, shelves.now, 0
    lead_time = f"{case.lead_time * case.days}d"
    settings = Settings.parse({"lead_time": lead_time, "review": "7d", "unmet": "lost"})

    def rows(table, name, periods, days_later=0, day="date"):
        days = (dates[periods] + timedelta(days_later)).alias(day).to_frame()
        cells = series.join(days, how="cross", maintain_order="left_right")
        return cells.with_columns(pl.Series(name, table[:, periods].ravel()))

    with database.memory() as con:
        for _ in range(ORDERS):
            new, known = slice(known, shelves.now), shelves.now
            sales = shelves.demand if loop == LOOPS[1] else shelves.sold
            due = rows(shelves.arriving, "quantity", slice(known, None), day="expected_on")
            files = {
                "sales": rows(sales, "quantity", new),
                "stock": rows(shelves.left, "on_hand", new, case.days - 1),
                "orders": due.filter(pl.col("quantity") > 0),
            }
            if loop != LOOPS[0]:
                files["availability"] = rows(sales >= 0, "in_stock", new)
            for kind, frame in files.items():
                loading.load(con, kind, [frame])
            plan(con, settings)
            advice = queries.frame(
                con, "SELECT item, location, order_quantity FROM recommendations"
            )
            advice = series.join(advice, KEY, "left", maintain_order="left")
            shelves.order(advice["order_quantity"].fill_null(0).to_numpy())
            shelves.trade(review)
    shelves.trade(case.lead_time)
    scored = slice(start + (FIRST_SCORED - 1) * review + case.lead_time, shelves.now)
    means = np.array([x[:, scored].mean(1) for x in (shelves.demand, shelves.sold, shelves.left)])
    return means.sum(axis=1), means[:, shelves.sold[:, :start].any(axis=1)].sum(axis=1)


def read_demand(case):
    path = Path(os.environ["RESTOCK_DATA"], case.file)
    (file,) = ingest.read_all("sales", [path], ReadOptions())
    rows = pl.concat(file.batches()).cast(dict.fromkeys(KEY, pl.String)).sort("date")
    wide = rows.pivot("date", index=KEY, values="quantity").fill_null(0).sort(KEY)
    return wide.select(KEY), rows["date"].unique().sort(), wide.drop(KEY).to_numpy()


def main():
    print("| Case | Loop | Fill rate, stock | Of the series that had sold |")
    for name in sys.argv[1:] or CASES:
        case, totals = CASES[name], np.zeros((len(LOOPS), 2, 3))
        (series, dates, demand), review = read_demand(case), 7 // case.days
        for start in case.starts:
            span = slice(start - 52 * review, start + ORDERS * review + case.lead_time)
            shelves = old_rule(demand[:, span], case, 52 * review, review)
            totals += [run_loop(deepcopy(shelves), series, dates[span], case, x) for x in LOOPS]
        for loop, (wanted, sold, left) in zip(LOOPS, totals.transpose(0, 2, 1), strict=True):
            figures = zip(sold / wanted, left / totals[1, :, 2], strict=True)
            cells = " | ".join(f"{fill:.1%}, {stock:.3f}" for fill, stock in figures)
            print(f"| {name} | {loop} | {cells} |", flush=True)


if __name__ == "__main__":
    main()
