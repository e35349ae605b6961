"""Forecast origins: past nights, planned by the engine from the sales known then."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import partial
from typing import NamedTuple

import numpy as np
import polars as pl

from restock.errors import InputError
from restock.estimation.distributions.base import Floats, Ints
from restock.estimation.history.panel import Panel
from restock.estimation.model import METHODS, Model
from restock.evaluation.retraining import STALE_DAYS
from restock.planning.blocks.solving import standalone_targets
from restock.planning.blocks.targets import StockTargets, set_targets
from restock.planning.inputs.lead_times import with_lead_days
from restock.planning.inputs.preparation import PlanningInputs, prepare
from restock.planning.inputs.timeline import day_date
from restock.planning.network.depots import link
from restock.planning.tables import KEY
from restock.planning.training import fit
from restock.policies.network.chain import Chain

_SERIES = 3000  # sampled: enough to know the achieved service to about a point
ORIGINS = 26
_SHORTEST_DAYS = 42  # frequent reviews get more origins, so as to span this much
# Fitting is slow, and a model ages little. So it is fitted again only once the history has grown by
# this factor. A nightly run retrains more often than its backtest does.
_REFIT_GROWTH = 4 / 3


@dataclass(frozen=True)
class BacktestSample:
    """The sampled lines, what really sold, and the periods after which to plan."""

    inputs: PlanningInputs
    lines: pl.DataFrame
    panel: Panel
    starts: list[int]
    spacing: int
    """The periods from one origin to the next."""
    lead_time_draws: Floats
    """One uniform number a line. Using it for all of the line's orders keeps them in sequence."""


class ForecastOrigin(NamedTuple):
    start: int
    """The first period of the window."""
    rows: Ints
    """Which of the sample's lines were known."""
    lead: Ints
    """Their lead times as they turn out, in periods."""
    standalone: StockTargets
    """By the run's own method, as if no location supplied another."""
    linked: dict[str, tuple[StockTargets, Chain | None]]
    """By method, the targets that a run would use, and the depots of those that are replayed."""
    model: Model


def look_back(inputs: PlanningInputs, nights: int = ORIGINS) -> BacktestSample:
    """Choose the lines and the origins."""
    timeline, days = inputs.timeline, inputs.timeline.calendar.days
    lines = _in_whole_periods(inputs.sample(_SERIES), days)
    block = inputs.block(lines)
    spacing = int(lines["review_days"].mode().sort()[0] / days + 0.5)
    window = int(np.median(block.window))
    count = max(nights, int(_SHORTEST_DAYS / days / spacing))
    last, earliest = timeline.periods - window, max(timeline.periods // 3, 2)
    starts = [start for start in range(last, -1, -spacing) if start >= earliest][:count][::-1]
    panel = block.history().panel
    starts = [start for start in starts if panel.demand[:, :start].any()]
    if not starts:
        raise InputError(
            f"The {timeline.calendar.period}s of sales ({timeline.periods:,}) are too few to "
            f"backtest a window of {window:,}.",
            "Load a longer history, or try a shorter --lead-time and --review.",
        )
    draws = (np.arange(len(lines)) + 0.5) * np.sqrt(2) % 1
    return BacktestSample(inputs, lines, panel, starts, spacing, draws)


def origins(sample: BacktestSample) -> Iterator[ForecastOrigin]:
    """Each origin in turn, with the model refitted now and then."""
    calendar, settings = sample.inputs.timeline.calendar, sample.inputs.settings
    numbered = sample.lines.select(*KEY, "review_days").with_row_index("row")
    next_fit = 0.0
    for start in sample.starts:
        then = replace(settings, as_of=day_date(calendar.start(start) - 1), period=calendar.period)
        inputs = prepare(sample.inputs.records, then, foresight=False)
        lines = inputs.lines.drop("review_days").join(numbered, on=KEY).sort("row")
        block = inputs.block(_in_whole_periods(lines, calendar.days).with_columns(can_order=True))
        if start >= next_fit:
            model = fit(block).model
            next_fit = max(start * _REFIT_GROWTH, start + STALE_DAYS / calendar.days)
        own = standalone_targets(block, model)
        linked = _by_method(own, model, settings.method or "auto")
        rows, terms = lines["row"].to_numpy().astype(int), own.cycle.terms
        drawn = terms.lead_chances.cumsum(axis=1) > sample.lead_time_draws[rows, None]
        lead = np.rint(terms.lead_times[np.arange(len(rows)), drawn.argmax(axis=1)]).astype(int)
        yield ForecastOrigin(start, rows, lead, own, linked, model)


def _by_method(
    own: StockTargets, model: Model, own_method: str
) -> dict[str, tuple[StockTargets, Chain | None]]:
    """The run's own method is whatever each line asks for, which an items file may set.

    It and the textbook rule are replayed, so each has its own depots. The other methods are only
    scored, at the targets that the run's own method gave the shops.
    """
    named = (own.history.sales.customer >= 0).any() or own_method == "cyclic"
    forecast_by = partial(set_targets, own.block, own.history, own.estimator, donors=own.donors)
    ours, chain = link(own, model.seasons)
    terms, linked = ours.cycle.terms if chain else None, {}
    for name in ("auto", *(name for name in METHODS if named or name != "cyclic")):
        if name == own_method:
            linked[name] = ours, chain
        elif name == "textbook":
            linked[name] = link(forecast_by(name), model.seasons)
        else:
            linked[name] = forecast_by(name, terms=terms), None
    return linked


def _in_whole_periods(lines: pl.DataFrame, days: float) -> pl.DataFrame:
    """Sales show nothing finer than a period, so nothing finer can be checked."""
    lead = np.rint(lines["lead_days"].to_numpy() / days) * days
    review = (pl.col("review_days") / days).round().clip(1) * days
    return with_lead_days(lines, lead).with_columns(review)
