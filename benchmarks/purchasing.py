"""A buyer's weeks, replayed: planned against actual spend, review flags, and inferred receipts.

Each run approves all of its advice. Goods come on their due date and nobody records them; the next
run gets the sales and a count. Demand is that of the history, and what finds no stock is lost.
Where a history has no prices, unit costs are drawn at random.

Usage: RESTOCK_DATA=FOLDER python benchmarks/purchasing.py [HISTORY...]
"""

import os
import sys
import zlib
from collections import defaultdict
from datetime import date, timedelta
from pathlib import Path
from typing import NamedTuple

import numpy as np
import polars as pl

from restock import ingest
from restock.demo.exports import generate
from restock.flows.plan import plan
from restock.settings import Settings
from restock.warehouse import database, loading, queries
from restock.warehouse.purchasing import advice, approving

WARM_UP, SCORED, MOST_SERIES = 3, 11, 600
SERIES = ["item", "location"]


class Case(NamedTuple):
    path: str
    lead_time: str
    review: str = "1w"
    row_days: int = 1


CASES = {
    "steady": Case("steady", "2w", row_days=7),
    "seasonal": Case("seasonal", "2w", row_days=7),
    "demo": Case("demo", "5d"),
    "online-retail": Case("online-retail", "7d"),
    "m5": Case("m5/sales.parquet", "7d"),
    "vn2": Case("vn2/sales.csv", "2w", row_days=7),
    "orange-juice": Case("orange-juice/sales.parquet", "1w", row_days=7),
    "fresh": Case("fresh/sales.parquet", "1d", "2d"),
    "carparts": Case("carparts/sales.csv", "2m", "1mo", row_days=28),
}


def made_up(swing):
    """Slow and fast, smooth and lumpy items, half in packs. A season rises through the replay."""
    random, weeks = np.random.default_rng(0), np.arange(-199, 1)
    rate, lump = random.lognormal(0, 1.5, MOST_SERIES), random.choice([0.1, 3], MOST_SERIES)
    mean = rate[:, None] * (1 + swing * np.cos(2 * np.pi * weeks / 52.18))
    sold = random.poisson(random.gamma(mean / lump[:, None], lump[:, None]))
    codes = [f"I{n:03}" for n in range(MOST_SERIES)]
    sales = pl.DataFrame(
        {
            "date": np.tile(np.datetime64("2025-06-30") + 7 * weeks, MOST_SERIES),
            "item": np.repeat(codes, len(weeks)),
            "location": "main",
            "quantity": sold.ravel(),
        }
    )
    terms = {"unit_cost": (10 / rate**0.7).round(2), "pack_size": random.choice([1, 6], len(rate))}
    return sales, {"items": pl.DataFrame({"item": codes, **terms})}


def history(case):
    """Demand by date, item and location, and the other inputs."""
    if case.path in ("steady", "seasonal"):
        return made_up(swing=0.5 * (case.path == "seasonal"))
    if case.path == "demo":
        tables = generate(date(2025, 6, 29))
        kept = tables["items"].filter(~pl.col("perishable")).drop("review", "lead_time")
        sales = tables["sales"].join(kept, "item", "semi").filter(pl.col("quantity") > 0)
        others = {"items": kept, "locations": tables["locations"], "suppliers": tables["suppliers"]}
        return sales.select("date", *SERIES, "quantity"), others
    with database.memory() as con:
        loading.load(con, "sales", ingest.expand([Path(os.environ["RESTOCK_DATA"], case.path)]))
        # A line that was cancelled in full was never demand.
        sales = queries.frame(
            con,
            """
            SELECT date, item, location, quantity, price FROM sales AS s
            WHERE NOT is_adjustment AND quantity > 0 AND NOT EXISTS (
                FROM sales WHERE item = s.item AND customer = s.customer AND quantity = -s.quantity
            )
            """,
        )
    share = MOST_SERIES / sales.select(SERIES).n_unique()
    items = sales.group_by("item").agg(unit_cost=pl.col("price").median() / 2).sort("item")
    items = items.filter([zlib.crc32(code.encode()) < share * 2**32 for code in items["item"]])
    drawn = np.random.default_rng(0).lognormal(1, 1, len(items)).round(2)
    items = items.with_columns(pl.col("unit_cost").fill_null(pl.Series(drawn)))
    return sales.join(items, "item", "semi").drop("price"), {"items": items}


class Shelves:
    """The true stock, and the approved lines on their way."""

    def __init__(self, levels):
        self.stock = defaultdict(float, {(item, place): n for item, place, n in levels})
        self.coming = []

    def expect(self, placed):
        for line in placed.iter_rows(named=True):
            self.coming.append(line)
            if line["source_id"] is not None:
                self.stock[line["item"], line["supplier"]] -= line["quantity"]

    def land(self, until):
        for line in self.coming:
            if line["expected_on"] <= until:
                self.stock[line["item"], line["location"]] += line["quantity"]
        self.coming = [line for line in self.coming if line["expected_on"] > until]

    def trade(self, demand, last_day, row_days):
        served = []
        for (day,), rows in demand.sort("date").group_by("date", maintain_order=True):
            self.land(day + timedelta(row_days - 1))
            for item, place, wanted in rows.select(*SERIES, "quantity").iter_rows():
                served.append((day, item, place, min(wanted, self.stock[item, place])))
                self.stock[item, place] -= served[-1][-1]
        self.land(last_day)
        return pl.DataFrame(served, demand.schema, orient="row")

    def count(self, day):
        rows = [(day, *series, round(units, 6)) for series, units in self.stock.items()]
        return pl.DataFrame(rows, ["date", *SERIES, "on_hand"], orient="row")


def replay(case):
    """The planned orders of each run, what was approved, and how on-order differed from truth."""
    demand, others = history(case)
    demand = demand.select("date", *SERIES, pl.col("quantity").cast(pl.Float64))
    last, runs = demand["date"].max(), WARM_UP + SCORED + 1
    backwards = [pl.select(pl.lit(last).dt.offset_by(f"-{case.review}"))]
    while len(backwards) < runs:
        backwards.append(backwards[-1].select(pl.first().dt.offset_by(f"-{case.review}")))
    step = timedelta(1 if case.row_days == 1 else 0)
    starts = [day.item() + step for day in backwards[::-1]]
    horizon = f"{(starts[-1] - starts[WARM_UP]).days}d"
    given = {"lead_time": case.lead_time, "review": case.review.replace("mo", "m")}
    settings = Settings.parse(given | {"horizon": horizon})
    con = database.memory()
    for kind, rows in {"sales": demand.filter(pl.col("date") < starts[0]), **others}.items():
        loading.load(con, kind, [rows])
    plan(con, settings)
    shelves = Shelves(con.sql("SELECT item, location, order_up_to FROM recommendations").fetchall())
    results = []
    for run, start in enumerate(starts):
        if run:
            since = demand.filter(pl.col("date").is_between(starts[run - 1], start, "left"))
            sold = shelves.trade(since, start - timedelta(1), case.row_days)
            loading.load(con, "sales", [sold])
        loading.load(con, "stock", [shelves.count(start - timedelta(1))])
        plan(con, settings)
        results.append(_outcome(con, shelves, start))
        if run == WARM_UP:
            results[-1]["forecast_bias"] = _forecast_bias(con, demand, start, starts[-1])
    return results[WARM_UP:]


def _forecast_bias(con, demand, start, end):
    """Forecast over actual demand at unit cost, less 1, from `start` until `end`."""
    costs = queries.frame(con, "SELECT item, location, unit_cost FROM recommendations")
    forecast = queries.frame(con, "SELECT date, item, location, mean AS quantity FROM forecasts")
    expected, actual = (
        rows.filter(pl.col("date").is_between(start, end, "left"))
        .join(costs.join(demand, SERIES, "semi"), SERIES)
        .select(pl.col("quantity").dot("unit_cost"))
        .item()
        for rows in (forecast, demand)
    )
    return expected / actual - 1


def _outcome(con, shelves, start):
    awaited = set(con.sql("SELECT order_code, item, quantity FROM open_orders").fetchall())
    truth = {(line["order_code"], line["item"], line["quantity"]) for line in shelves.coming}
    now = advice.current(con)
    lines = pl.concat([now.bought, now.transfers], how="vertical_relaxed")
    wanted = lines.with_columns(quantity="order_quantity", recommended="order_quantity")
    placed = approving.place(con, approving.split(con, wanted).new, "approval")
    shelves.expect(placed)
    return {
        "start": start,
        "planned": queries.frame(con, "SELECT date, value FROM planned_orders"),
        "spent": placed.filter(supply="buy")["order_value"].sum(),
        "lines": len(placed),
        "flagged": placed["needs_review"].sum(),
        "misread": len({line[:2] for line in awaited ^ truth}),
    }


def _bias(results, origins, cycles):
    """Planned over actual spend, less 1, in the `cycles` runs after each origin's own."""
    planned = spent = 0
    for origin in origins:
        first, *_, last = (run["start"] for run in results[origin + 1 : origin + cycles + 2])
        early = timedelta((last - first).days // cycles // 10)  # Planned months are of one length.
        rows = results[origin]["planned"]
        rows = rows.filter(pl.col("date").is_between(first - early, last - early, "left"))
        planned += rows["value"].sum()
        spent += sum(run["spent"] for run in results[origin + 1 : origin + cycles + 1])
    return planned / spent - 1


def describe(name, results):
    total = {key: sum(run[key] for run in results) for key in ("lines", "flagged", "misread")}
    near, far = _bias(results, range(SCORED - 3), 3), _bias(results, [0], SCORED - 1)
    return (
        f"| {name} | {total['lines']:,} | {near:+.1%} | {far:+.1%} "
        f"| {results[0]['forecast_bias']:+.1%} "
        f"| {total['flagged'] / total['lines']:.1%} | {total['misread']:,} |"
    )


if __name__ == "__main__":
    print("| History | Lines | Next 3 runs | Next 10 runs | Forecast | Flagged | Misread |")
    for history_name in sys.argv[1:] or CASES:
        print(describe(history_name, replay(CASES[history_name])), flush=True)
