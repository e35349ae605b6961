"""The public sales histories, and their past nights as the engine would have met them."""

import os
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np
import polars as pl

from restock import ingest
from restock.flows.records import read_inputs
from restock.planning.blocks.block import Block
from restock.planning.inputs.timeline import day_date
from restock.planning.tables import KEY
from restock.settings import ReadOptions, Settings
from restock.warehouse import database, loading

TARGET = 0.95
_SERIES = ["item", "location"]


def data(name):
    return Path(os.environ["RESTOCK_DATA"], name)


def promoted(rows, days, discount, *kinds):
    """A promotion for each row with a flag among `kinds`, or with 5% off and none."""
    rows = rows.with_columns(discount=discount.clip(0, 0.9).round(2).fill_null(0))
    rows = rows.with_columns(cut=~pl.any_horizontal(kinds) & (pl.col("discount") >= 0.05))
    flags = rows.unpivot(
        [*kinds, "cut"], index=["date", *_SERIES, "discount"], variable_name="kind"
    )
    end = pl.col("date") + pl.duration(days=days - 1)
    return flags.filter("value").select(*_SERIES, "kind", "discount", start="date", end=end)


def orange_juice():
    """A week without a row is unknown. The regular price is the highest of the last eight."""
    rows = pl.read_parquet(data("orange-juice/sales.parquet")).sort("date")
    regular = pl.col("price").rolling_max(8, min_samples=1).over(_SERIES)
    weeks = rows.select(_SERIES).unique().join(rows.select("date").unique(), how="cross")
    return {
        "sales": rows.select("date", *_SERIES, "quantity", "price"),
        "availability": weeks.join(rows, weeks.columns, "anti").with_columns(in_stock=False),
        "promotions": promoted(rows, 7, 1 - pl.col("price") / regular, "deal", "feature"),
    }


def fresh():
    """The sales are the yardstick, so their stock-outs are left in."""
    rows = pl.read_parquet(data("fresh/sales.parquet"))
    discount = 1 - pl.col("price_ratio").replace(0, None)
    return {
        "sales": rows.select("date", *_SERIES, (pl.col("quantity") * 10).round()),
        "promotions": promoted(rows, 1, discount, "promotion"),
    }


class Case(NamedTuple):
    inputs: object
    """File names by kind, or a function that makes frames."""
    lead_time: str
    review: str
    origins: int
    spacing: int


CASES = {
    "online-retail": Case({"sales": "online-retail"}, "7d", "7d", 12, 14),
    "m5": Case({"sales": "m5/sales.parquet"}, "7d", "7d", 12, 28),
    "vn2": Case({"sales": "vn2/sales.csv", "availability": "vn2/in-stock.csv"}, "2w", "1w", 12, 4),
    "carparts": Case({"sales": "carparts/sales.csv"}, "2m", "1m", 4, 3),
    "orange-juice": Case(orange_juice, "1w", "1w", 20, 3),
    "fresh": Case(fresh, "1d", "2d", 6, 5),
}


class Night(NamedTuple):
    block: Block
    demand: np.ndarray
    """Of the window that followed, by line. NaN where it is not scored."""
    drawn: np.ndarray
    """A number between 0 and 1 that stays with each line, for sampling."""


def nights(case, every=1):
    """`every` thins them out."""
    with database.memory() as con:
        for kind, given in (case.inputs() if callable(case.inputs) else case.inputs).items():
            files = ingest.expand([str(data(given))]) if isinstance(given, str) else [given]
            loading.load(con, kind, files, ReadOptions())
        settings = Settings.parse({"lead_time": case.lead_time, "review": case.review})
        today = read_inputs(con, settings)
        whole = today.block(today.sample(len(today.lines)))
        panel, numbered = whole.history().panel, whole.lines.select(KEY).with_row_index()
        for back in range(0, case.origins, every):
            start = panel.periods - whole.window[0] - back * case.spacing
            as_of = day_date(panel.calendar.start(start) - 1)
            then = read_inputs(con, replace(settings, as_of=as_of))
            lines = then.sample(len(then.lines))
            rows = lines.join(numbered, KEY, maintain_order="left")["index"].to_numpy()
            has_sold = panel.demand[:, :start].any(axis=1)
            demand = np.where(has_sold, panel.realised(start, whole.window), np.nan)
            yield Night(then.block(lines), demand[rows], rows * (np.sqrt(5) - 1) / 2 % 1)


def cost(level, demand):
    """A unit too many costs 1 − target, and a unit too few costs target."""
    gap = level - demand
    return np.nansum(np.maximum((1 - TARGET) * gap, -TARGET * gap))
