"""Notices of what a run took for granted."""

from datetime import timedelta
from typing import Any

import numpy as np
import polars as pl

from restock.estimation.history.calendar import weekday
from restock.planning.inputs.timeline import Timeline
from restock.planning.notices import Notice, Notices, notice
from restock.planning.records import Records
from restock.settings import ROW_SETTINGS, Settings
from restock.settings.planning import TARGETS

_MOST_ADJUSTMENTS = 0.1  # for each line of demand; with more, they are probably sales


def note_settings(lines: pl.DataFrame, notices: Notices) -> None:
    """The commonest target, review period and fate of unmet demand."""

    def commonest(*names: str) -> tuple[Any, ...]:
        *values, count = lines.group_by(names).len().sort("len", *names).row(-1)
        others = len(lines) - count
        return *values, notice("otherwise", lines=others) if others else None

    kind, value, others = commonest("target_kind", "target_value")
    notices.add(f"target_{'service_level' if kind == 'default' else kind}", value=value, but=others)
    (days, others), (lost, rest) = commonest("review_days"), commonest("lost_sales")
    review = notice("periodic_review" if days else "continuous_review", days=days, but=others)
    notices.add("review", review=review, unmet=notice("lost" if lost else "backordered", but=rest))


def note_history(
    records: Records, timeline: Timeline, lines: pl.DataFrame, return_days: float, notices: Notices
) -> None:
    """The length of the history, its closed days, and the rows that are not plain demand."""
    notices.add("history", clauses=_trading_clauses(timeline, lines))
    adjustments, returns = records.sales_counts(timeline.until)
    if adjustments and adjustments > _MOST_ADJUSTMENTS * int(
        records.traffic(timeline.until)["rows"].sum()
    ):
        notices.add("many_adjustments", rows=adjustments)
    clauses = [notice("returns_netted", rows=returns, days=return_days)] * bool(returns)
    clauses += [notice("adjustments_left_out", rows=adjustments)] * bool(adjustments)
    if clauses:
        notices.add("demand", clauses=clauses)


def note_dropped_settings(before: Settings, now: Settings, notices: Notices) -> None:
    """Options are not remembered from run to run, which is easily forgotten a week later."""
    had, has = before.given(), now.given()
    replaced = TARGETS if has.keys() & set(TARGETS) else ()
    dropped = [name for name in ROW_SETTINGS if name in had and name not in (*has, *replaced)]
    if dropped:
        notices.add("dropped_settings", settings=dropped)


def _trading_clauses(timeline: Timeline, lines: pl.DataFrame) -> list[Notice]:
    calendar, first = timeline.calendar, timeline.as_of
    trading = timeline.trading.take(lines["location_id"].unique().to_numpy())
    shut, period = trading.shut_weekdays, calendar.period
    last_week = {"first": first, "last": first + timedelta(6)}
    clauses = [notice(f"{period}s_of_history", periods=timeline.periods, **last_week)]
    for code, days in (("shut_weekdays", shut.all(0)), ("partly_shut", np.ptp(shut * 1, axis=0))):
        if days.any():
            clauses.append(notice(code, weekdays=np.flatnonzero(days).tolist()))
    habitual = shut[:, weekday(calendar.start(np.arange(timeline.periods)))]
    if closed := int((~trading.traded & ~habitual).any(axis=0).sum()):
        clauses.append(notice("taken_as_closed", periods=closed, period=period))
    return clauses
