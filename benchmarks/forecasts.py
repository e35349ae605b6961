"""Stock levels on public sales histories: restock, AutoETS, LightGBM and the textbook rule.

Each plans at past dates from the sales known then and the promotions planned. Costs are shown as a
share of the textbook rule's. AutoETS is slow, so all are scored on an even sample of the series.

Usage: RESTOCK_DATA=FOLDER python benchmarks/forecasts.py [HISTORY...]
It needs statsforecast and lightgbm.
"""

import sys
import warnings

import lightgbm
import numpy as np
import polars as pl
from histories import CASES, TARGET, cost, nights
from scipy.special import ndtri
from statsforecast.models import AutoETS

from restock.planning.blocks.solving import standalone_targets
from restock.planning.blocks.targets import set_targets
from restock.planning.tables import KEY
from restock.planning.training import fit

SAMPLE, TRAINING_ROWS = 1000, 100_000
RULES = ("textbook", "AutoETS", "LightGBM", "restock")
TREES = {"objective": "quantile", "alpha": TARGET, "learning_rate": 0.07, "min_data_in_leaf": 150}


def auto_ets(sales, window):
    """On past totals of whole windows, which gives the next total's interval directly."""
    totals = sales[len(sales) % window :].reshape(-1, window).sum(axis=1)
    if len(totals) < 8:
        return sales.mean() * window + ndtri(TARGET) * sales.std() * np.sqrt(window)
    return AutoETS().forecast(totals, h=1, level=[90])["hi-90"][0]


def promotion_tables(block, calendar, periods):
    """Series by period: the discount, and whether each kind of promotion is on."""
    offers = block.promotions.offers.join(block.lines.select(KEY).with_row_index(), KEY)
    days = offers.with_columns(day=pl.int_ranges("start", "end", int(calendar.days))).explode("day")
    days = days.with_columns(period=calendar.index(days["day"].to_numpy()))
    days = days.filter(pl.col("period").is_between(0, periods - 1))
    tables = []
    for kind in ["", *sorted(set(days["kind"]))] if len(days) else ():
        rows = days.filter(kind=kind) if kind else days
        tables.append(np.zeros((len(block.lines), periods)))
        tables[-1][rows["index"], rows["period"]] = 1 if kind else rows["discount"]
    return tables


def boosted_trees(block, panel, window):
    """One model of the window's quantile for all series, each in units of its usual demand."""
    is_shut = ~panel.trading.traded[panel.series.location, : panel.periods]
    sales = np.where(panel.seen | is_shut, panel.demand * panel.step[:, None], np.nan)
    year, now, item = panel.calendar.per_year, panel.periods, panel.series.item
    plans = promotion_tables(block, panel.calendar, now + window)
    spans = sorted({1, 2, window, 2 * window, year // 13, year // 4, year // 2, year} - {0})

    def mean(first, last):
        return np.nanmean(sales[:, max(first, 0) : max(last, 0)], axis=1)

    def features(origin):
        past = sales[:, max(origin - year, 0) : origin]
        usual = np.nan_to_num(mean(origin - year // 4, origin) + mean(origin - year, origin)) / 2
        scale, ago = usual + 1 / window, origin - year
        rates = [mean(origin - span, origin) for span in spans]
        rates += [mean(ago, ago + window), mean(ago - year // 13, ago), np.nanmax(past, axis=1)]
        rates += [np.nanstd(past[:, -span:], axis=1) for span in spans[-3:]]
        lately = np.bincount(item, np.nan_to_num(rates[2])) / (np.bincount(item, scale) + 1e-9)
        columns = [rate / scale for rate in rates] + [np.log(scale), lately[item]]
        columns += [(past[:, ::-1] > 0).argmax(axis=1), (past > 0).mean(axis=1)]
        for plan in plans:
            on, coming = plan[:, :origin][:, -year:], plan[:, origin : origin + window].mean(axis=1)
            lift = np.nansum(on * past, axis=1) / (on.sum(axis=1) + 1e-3) / scale
            columns += [coming, on[:, -1], on.mean(axis=1), lift * coming]
        return np.column_stack(columns), scale * window

    first, last = max(now - 3 * year, min(year // 4, now // 3)), now - window
    rows, outcomes, weights = [], [], []
    for origin in np.unique(np.linspace(first, last, TRAINING_ROWS // len(sales)).astype(int)):
        known, scale = features(origin)
        total = sales[:, origin : origin + window].sum(axis=1)
        kept = np.isfinite(total) & panel.seen[:, :origin].any(axis=1)
        rows.append(known[kept])
        outcomes.append((total / scale)[kept])
        weights.append(np.sqrt(scale[kept]))
    table = lightgbm.Dataset(np.vstack(rows), np.hstack(outcomes), weight=np.hstack(weights))
    known, scale = features(now)
    trees = lightgbm.train(TREES | {"num_threads": 1, "verbose": -1}, table, 150)
    return np.rint(trees.predict(known) * scale)


def levels(night):
    """A row for each scored line: each rule's level, restock's promise, and the demand."""
    block, window = night.block, int(night.block.window[0])
    ours = standalone_targets(block, fit(block).model)
    theirs = set_targets(block, ours.history, ours.estimator, "textbook")
    panel = ours.history.panel.as_sold()
    scored = np.isfinite(night.demand) & (night.drawn < SAMPLE / len(panel))
    # A period with no record counts as an ordinary one, unless its location was shut.
    sales = panel.demand * panel.step[:, None]
    usual = sales.sum(axis=1) / np.maximum(panel.seen.sum(axis=1), 1)
    unknown = ~panel.seen & panel.trading.traded[panel.series.location, : panel.periods]
    sales, launch = np.where(unknown, usual[:, None], sales), panel.seen.argmax(axis=1)
    ets = [auto_ets(sales[row, launch[row] :], window) for row in np.flatnonzero(scored)]
    found = {
        "textbook": theirs.levels.base * theirs.step,
        "LightGBM": boosted_trees(block, panel, window).clip(0),
        "restock": ours.levels.base * ours.step,
        "promised": ours.cycle.window.cdf(ours.levels.base),
        "demand": night.demand,
    }
    return pl.DataFrame(found).filter(scored).with_columns(AutoETS=np.ceil(ets).clip(0))


def describe(name, windows):
    demand = windows["demand"].to_numpy()
    costs = [cost(windows[rule].to_numpy(), demand) for rule in RULES]
    cells = [
        f"{each / costs[0]:.3f}, {(windows[rule] >= windows['demand']).mean():.1%}"
        for rule, each in zip(RULES, costs, strict=True)
    ]
    return f"| {name} | {len(demand):,} | {' | '.join(cells)} | {windows['promised'].mean():.1%} |"


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    print(f"| History | Windows | {' | '.join(RULES)} | restock promised |")
    for name in sys.argv[1:] or CASES:
        print(describe(name, pl.concat(map(levels, nights(CASES[name])))), flush=True)
