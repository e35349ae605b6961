"""Whether pooled levels deliver their service on the ten stores of m5, and what pooling costs.

RESTOCK_DATA=FOLDER python benchmarks/pooling.py [backtest] [speed]
"""

import os
import sys
import time
from pathlib import Path

import numpy as np
import polars as pl
from threadpoolctl import threadpool_limits

from restock.flows.backtest import backtest
from restock.flows.records import read_inputs
from restock.planning.blocks.proposals import propose_orders
from restock.planning.blocks.solving import standalone_targets
from restock.planning.network.depots import link
from restock.planning.network.orders import decide_orders
from restock.planning.network.pooling import pooling_rows, sold_together
from restock.planning.training import fit
from restock.settings import ReadOptions, Settings
from restock.warehouse import database, loading, queries

SERIES, DAYS = 4000, 730


def on_m5():
    """Rolling origins: a year of them at a fortnightly review, and half a year at a weekly one."""
    con = database.memory()
    loading.load(
        con, "sales", [Path(os.environ["RESTOCK_DATA"], "m5/sales.parquet")], ReadOptions()
    )
    for settings in ({}, {"review": "14d"}):
        backtest(con, Settings.parse(settings))
        row = queries.frame(con, "SELECT * EXCLUDE (as_of) FROM pooling_backtests").row(
            0, named=True
        )
        print(settings or "defaults", {name: round(value, 3) for name, value in row.items()})


def speed(shops):
    """CPU seconds for 100,000 series, from one block of the size that a nightly run uses."""
    rng, items, con = np.random.default_rng(0), SERIES // shops, database.memory()
    sales = rng.poisson(rng.lognormal(-1.5, 1.2, (items, shops, 1)), (items, shops, DAYS))
    (item, shop, day), names = sales.nonzero(), np.array([*map(str, range(shops)), "depot"])
    held, place = np.indices((items, shops + 1)).reshape(2, -1)
    files = {
        "sales": {
            "date": np.datetime64("2022-01-01") + day,
            "item": item.astype(str),
            "location": names[shop],
            "quantity": sales[item, shop, day],
        },
        "locations": {"location": names, "supplied_by": [*["depot"] * shops, None]},
        "stock": {"item": held.astype(str), "location": names[place], "on_hand": 5},
    }
    for kind, columns in files.items():
        loading.load(con, kind, [pl.DataFrame(columns)], ReadOptions())
    inputs = read_inputs(con, Settings())
    block = inputs.block(inputs.lines)
    model = fit(inputs.block(inputs.lines[:200])).model
    targets = standalone_targets(block, model)
    steps = {
        "pooling": lambda: pooling_rows(targets, model.seasons, sold_together(targets)),
        "orders, each location alone": lambda: propose_orders(
            targets, block.numbers("on_hand"), block.open_orders(targets.step)
        ),
        "orders through a depot": lambda: decide_orders(
            *link(targets, model.seasons), block.open_orders(targets.step)
        ),
    }
    for name, step in steps.items():
        step()
        started = time.process_time()
        step()
        print(f"{shops} shops, {name}: {(time.process_time() - started) * 1e5 / SERIES:.1f} s")


if __name__ == "__main__":
    parts = sys.argv[1:] or ["backtest", "speed"]
    with threadpool_limits(1):
        if "backtest" in parts:
            on_m5()
        if "speed" in parts:
            speed(10)
            speed(1000)
