"""Plan past nights with the engine, and compare promised with achieved service."""

from collections.abc import Callable
from dataclasses import replace
from datetime import date
from typing import NamedTuple

import polars as pl
from threadpoolctl import threadpool_limits

from restock.errors import InputError
from restock.evaluation import scores
from restock.evaluation.origins import BacktestSample, look_back, origins
from restock.evaluation.pooled_windows import pooled_windows, summarise_pooled
from restock.evaluation.replay import Replay
from restock.evaluation.stockouts import completed
from restock.planning.inputs.preparation import PlanningInputs
from restock.planning.inputs.timeline import day_date
from restock.planning.notices import Notices


class Coverage(NamedTuple):
    """Which lines were planned, and on which past nights."""

    lines: int
    sampled: int
    has_depots: bool
    nights: int
    first: date
    last: date
    spacing_days: float
    period: str


class Backtest(NamedTuple):
    """The frames are the rows of `backtests`, `policy_replays` and `pooling_backtests`."""

    scores: pl.DataFrame
    replays: pl.DataFrame
    pooling: pl.DataFrame
    comparison: scores.Comparison
    coverage: Coverage
    as_of: date
    notices: Notices


def run_backtest(
    inputs: PlanningInputs, on_origin: Callable[[int, int], None], nights: int
) -> Backtest:
    """`on_origin` is told how many past nights are done, and of how many."""
    sample, method = look_back(inputs, nights), inputs.settings.method or "auto"
    window = inputs.lines.select((pl.col("lead_time_days") + pl.col("review_days")).median()).item()
    longest = max(window / inputs.timeline.calendar.days, 1)
    sample = replace(sample, panel=completed(sample.panel, longest))
    rules = dict.fromkeys([(method, "nightly"), (method, "levels"), ("textbook", "levels")])
    replays, windows, pools = [Replay(sample, *rule) for rule in rules], [], []
    with threadpool_limits(1):
        for done, origin in enumerate(origins(sample), 1):
            windows.append(scores.windows(sample, origin))
            pools.append(pooled_windows(sample, origin))
            for replay in replays:
                replay.review(origin)
            on_origin(done, len(sample.starts))
    scored = pl.concat(windows)
    if scored.is_empty():
        raise InputError(
            "No past window could be scored: each had no stock, or came before a first sale.",
            "Load a longer history, or try a shorter --lead-time and --review.",
        )
    return Backtest(
        scores.summarise(scored),
        pl.DataFrame([row for replay in replays if (row := replay.figures())]).fill_nan(None),
        summarise_pooled(pools),
        scores.against_textbook(scored, method),
        _coverage(sample),
        inputs.timeline.as_of,
        inputs.notices,
    )


def _coverage(sample: BacktestSample) -> Coverage:
    calendar = sample.inputs.timeline.calendar
    first, last = (day_date(calendar.start(sample.starts[end] - 1)) for end in (0, -1))
    return Coverage(
        lines=len(sample.inputs.lines),
        sampled=len(sample.lines),
        has_depots=bool(sample.lines["supplied_lines"].sum()),
        nights=len(sample.starts),
        first=first,
        last=last,
        spacing_days=sample.spacing * calendar.days,
        period=calendar.period,
    )
