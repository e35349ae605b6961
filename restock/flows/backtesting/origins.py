"""Past nights, planned by the nightly code from the sales known then."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
import polars as pl

from restock.errors import InputError
from restock.estimation.distributions.base import Ints
from restock.estimation.history.panel import Panel
from restock.estimation.model import METHODS, Model
from restock.flows.planning.decision import Stocked, estimator_for, set_stock_levels
from restock.flows.retrain import STALE_DAYS, fit
from restock.flows.surveying.catalogue import KEY
from restock.flows.surveying.lead_times import with_lead_days
from restock.flows.surveying.night import Night, survey
from restock.flows.surveying.timeline import day_date
from restock.presentation.summary import counted
from restock.warehouse.queries import Connection

_SERIES = 3000
_ORIGINS = 26
_SHORTEST_DAYS = 42  # frequent reviews get more origins, so as to span this much
_FITS = 3


@dataclass(frozen=True)
class Past:
    """The sampled lines, what really sold, and the periods after which to plan."""

    night: Night
    lines: pl.DataFrame
    panel: Panel
    starts: list[int]
    spacing: int
    luck: np.ndarray
    """A draw per line that sets its lead time. One for all its orders keeps them in sequence."""


class Origin(NamedTuple):
    start: int
    """The first period of the window."""
    rows: Ints
    """Which of the past's lines were known."""
    lead: Ints
    """Their lead times as they turn out, in periods."""
    stocked: dict[str, Stocked]
    """By method."""
    model: Model


def look_back(con: Connection, night: Night) -> Past:
    timeline = night.timeline
    lines = _in_whole_periods(night.sample(_SERIES), timeline.calendar.days)
    block = night.block(con, lines)
    spacing = int(lines["review"].mode().sort()[0] / timeline.calendar.days + 0.5)
    window = int(np.median(block.window))
    count = max(_ORIGINS, int(_SHORTEST_DAYS / timeline.calendar.days / spacing))
    last, earliest = timeline.periods - window, max(timeline.periods // 3, 2)
    starts = [start for start in range(last, -1, -spacing) if start >= earliest][:count][::-1]
    panel = block.history().panel
    starts = [start for start in starts if panel.demand[:, :start].any()]
    if not starts:
        have, need = (counted(n, timeline.calendar.period) for n in (timeline.periods, window))
        raise InputError(
            f"{have} of sales are too few to backtest a window of {need}.",
            "Load a longer history, or try a shorter --lead-time and --review.",
        )
    luck = (np.arange(len(lines)) + 0.5) * np.sqrt(2) % 1
    return Past(night, lines, panel, starts, spacing, luck)


def origins(con: Connection, past: Past) -> Iterator[Origin]:
    calendar, settings = past.night.timeline.calendar, past.night.settings
    pause = max(STALE_DAYS / calendar.days, len(past.starts) * past.spacing / _FITS)
    numbered = past.lines.select(*KEY, "review").with_row_index("row")
    fitted = -np.inf
    for start in past.starts:
        then = replace(settings, as_of=day_date(calendar.start(start) - 1), period=calendar.period)
        night = survey(con, then)
        lines = night.lines.drop("review").join(numbered, on=KEY).sort("row")
        lines = _in_whole_periods(lines, calendar.days).with_columns(order_day=True)
        block = night.block(con, lines)
        if start - fitted >= pause:
            model, fitted = fit(block).model, start
        history = block.history(model.categories)
        estimator = estimator_for(block, history, model)
        named = (history.sales.customer >= 0).any() or settings.method == "cyclic"
        methods = ["auto", *(name for name in METHODS if named or name != "cyclic")]
        stocked = {name: set_stock_levels(block, history, estimator, name) for name in methods}
        rows, terms = lines["row"].to_numpy().astype(int), stocked["auto"].cycle.terms
        node = (terms.lead_chances.cumsum(axis=1) > past.luck[rows, None]).argmax(axis=1)
        lead = np.rint(terms.lead_times[np.arange(len(rows)), node]).astype(int)
        yield Origin(start, rows, lead, stocked, model)


def _in_whole_periods(lines: pl.DataFrame, days: float) -> pl.DataFrame:
    """Sales show nothing finer than a period, so nothing finer can be checked."""
    lead = np.rint(lines["lead_days"].to_numpy() / days) * days
    review = (pl.col("review") / days).round().clip(1) * days
    return with_lead_days(lines, lead).with_columns(review=review)
