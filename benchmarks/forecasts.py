"""Stock levels on public sales histories: restock, statsforecast's AutoETS and the textbook rule.

Each plans at past dates from the sales known then. A unit too many costs 1 − target and a unit too
few costs target; costs are shown as a share of the textbook rule's. AutoETS is slow, so the three
are compared on an even sample of the series.

Usage: RESTOCK_DATA=FOLDER python benchmarks/forecasts.py [HISTORY...]   (needs statsforecast)
"""

import os
import sys
import warnings
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np
import polars as pl
from restock.flows.planning.decision import estimator_for, set_stock_levels
from restock.flows.surveying.catalogue import KEY
from restock.flows.surveying.night import survey
from restock.flows.surveying.timeline import day_date
from scipy.special import ndtri
from statsforecast.models import AutoETS

from restock import ingest
from restock.flows.retrain import fit
from restock.settings import ReadOptions, Settings
from restock.warehouse import database, loading

TARGET, SAMPLE = 0.95, 300


class Case(NamedTuple):
    files: dict
    lead_time: str
    review: str
    origins: int
    spacing: int
    fastest: int = 0
    """If set, only this many of the best sellers are scored."""


CASES = {
    "online-retail": Case({"sales": "online-retail"}, "7d", "7d", 12, 14),
    "m5": Case({"sales": "m5/sales.parquet"}, "7d", "7d", 12, 28),
    "m5-fast": Case({"sales": "m5/sales.parquet"}, "1d", "1d", 16, 23, fastest=56),
    "vn2": Case({"sales": "vn2/sales.csv", "availability": "vn2/in-stock.csv"}, "2w", "1w", 12, 4),
    "carparts": Case({"sales": "carparts/sales.csv"}, "2m", "1m", 4, 3),
}


def ets_on_totals(sales, window):
    """AutoETS on past totals of whole windows, which gives the next total's interval directly."""
    totals = sales[len(sales) % window :].reshape(-1, window).sum(axis=1)
    if len(totals) < 8:
        return sales.mean() * window + ndtri(TARGET) * sales.std() * np.sqrt(window)
    return AutoETS().forecast(totals, h=1, level=[90])["hi-90"][0]


def ets_by_day(sales, window):
    """AutoETS with a weekly season. The level's update carries each day's error into the next."""
    model = AutoETS(season_length=7).fit(sales[-730:])
    days = model.predict(h=window, level=[90])
    sd = (days["hi-90"][0] - days["mean"][0]) / ndtri(TARGET)
    carried = 1 + model.model_["par"][0] * np.arange(window)
    return days["mean"].sum() + ndtri(TARGET) * sd * np.sqrt((carried**2).sum())


def levels(con, settings, keys, scored, case):
    """Each rule's level for the scored series, and restock's promise."""
    night = survey(con, settings)
    model = fit(night.block(con, night.sample())).model
    block = night.block(con, night.lines)
    history = block.history(model.categories)
    estimator = estimator_for(block, history, model)
    rows = keys[scored].join(night.lines.with_row_index(), on=KEY, maintain_order="left")["index"]
    found, rows = {}, rows.to_numpy()
    for name, method in (("textbook", "textbook"), ("restock", "auto")):
        stocked = set_stock_levels(block, history, estimator, method)
        found[name] = (stocked.levels.base * stocked.step)[rows]
    found["promised"] = stocked.cycle.window.cdf(stocked.levels.base)[rows]
    panel, window = history.panel.take(rows), int(block.window[0])
    pasts = [
        (demand * step)[seen.argmax() :]
        for demand, seen, step in zip(panel.demand, panel.seen, panel.step, strict=True)
    ]
    rule = ets_by_day if case.fastest else ets_on_totals
    found["AutoETS"] = np.ceil([max(rule(past, window), 0) for past in pasts])
    return found


def compare(case):
    con, data = database.memory(), Path(os.environ["RESTOCK_DATA"])
    for kind, name in case.files.items():
        loading.load(con, kind, ingest.expand([str(data / name)]), ReadOptions())
    settings = Settings.parse({"lead_time": case.lead_time, "review": case.review})
    night = survey(con, settings)
    block = night.block(con, night.lines)
    panel, parts = block.history().panel, []
    last = panel.periods - block.window[0]
    starts = range(last - case.spacing * (case.origins - 1), last + 1, case.spacing)
    chosen = np.arange(len(panel)) % max(len(panel) // SAMPLE, 1) == 0
    if case.fastest:
        sold = panel.demand[:, max(starts[0] - 364, 0) : starts[0]].sum(axis=1) * panel.step
        chosen = sold >= np.sort(sold)[-case.fastest]
    for start in starts:
        demand = panel.realised(start, block.window)
        scored = np.flatnonzero(chosen & np.isfinite(demand) & panel.demand[:, :start].any(axis=1))
        then = replace(settings, as_of=day_date(panel.calendar.start(start) - 1))
        found = levels(con, then, night.lines.select(KEY), scored, case)
        parts.append(pl.DataFrame(found | {"demand": demand[scored]}))
    return pl.concat(parts)


def describe(name, windows):
    demand, cells = windows["demand"].to_numpy(), []
    for rule in ("textbook", "AutoETS", "restock"):
        gap = windows[rule].to_numpy() - demand
        cells.append((np.maximum((1 - TARGET) * gap, -TARGET * gap).sum(), (gap >= 0).mean()))
    figures = " | ".join(f"{cost / cells[0][0]:.3f}, {covered:.1%}" for cost, covered in cells)
    return f"| {name} | {len(demand):,} | {figures} | {windows['promised'].mean():.1%} |"


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    print("| History | Windows | Textbook | AutoETS | restock | restock promised |")
    for history_name in sys.argv[1:] or CASES:
        print(describe(history_name, compare(CASES[history_name])), flush=True)
