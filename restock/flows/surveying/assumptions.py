"""Put what a run took for granted into words."""

from datetime import timedelta
from typing import Any

import numpy as np
import polars as pl

from restock.estimation.history.calendar import weekday
from restock.flows.notes import Notes, days
from restock.flows.surveying.timeline import Timeline
from restock.presentation.summary import counted
from restock.settings import ROW_SETTINGS, Settings
from restock.settings.planning import TARGETS
from restock.settings.values import WEEKDAYS
from restock.warehouse import inputs, ledger
from restock.warehouse.queries import Connection

_MOST_ADJUSTMENTS = 0.1  # for each line of demand


def describe_settings(lines: pl.DataFrame, notes: Notes) -> None:
    def commonest(*names: str) -> tuple[Any, ...]:
        *values, count = lines.group_by(names).len().sort("len", *names).row(-1)
        others = len(lines) - count
        return *values, f" ({counted(others, 'line')} otherwise)" if others else ""

    goal, share, others = commonest("goal", "share")
    target = "the least holding and shortage cost"
    if goal == "fill_rate":
        target = f"{share * 100:g}% of demand served at once"
    elif goal != "costs":
        target = f"a {share * 100:g}% chance of no shortage between deliveries"
    notes.assume("target", f"Target: {target}{others}.")
    review, others = commonest("review")
    lost, rest = commonest("lost")
    rhythm = f"Orders every {days(review)}" if review else "Orders at any time"
    unmet = "is lost" if lost else "waits as a backorder"
    notes.assume("review", f"{rhythm}{others}; unmet demand {unmet}{rest}.")


def describe_history(
    con: Connection, timeline: Timeline, lines: pl.DataFrame, return_days: float, notes: Notes
) -> None:
    calendar = timeline.calendar
    trading = timeline.trading.take(lines["location_id"].unique().to_numpy())
    shut = trading.shut_weekdays
    parts = [f"{counted(timeline.periods, calendar.period)} of history"]
    if calendar.period == "week":
        first = timeline.as_of
        parts[0] += f", the last from {first} to {first + timedelta(6)}"
    for weekdays, where in (
        (shut.all(axis=0), ""),
        (np.ptp(shut * 1, axis=0), " at some locations"),
    ):
        if names := [f"{WEEKDAYS[day].title()}s" for day in np.flatnonzero(weekdays)]:
            parts.append(f"no trade on {', '.join(names)}{where}")
    habitual = shut[:, weekday(calendar.start(np.arange(timeline.periods)))]
    if closed := int((~trading.traded & ~habitual).any(axis=0).sum()):
        parts.append(f"{counted(closed, calendar.period)} without sales taken as closed")
    notes.assume("history", f"{'; '.join(parts)}.")

    adjustments, returns = inputs.sales_counts(con, timeline.until)
    if adjustments > _MOST_ADJUSTMENTS * int(inputs.traffic(con, timeline.until)["rows"].sum()):
        notes.warn(
            "adjustments",
            f"{counted(adjustments, 'line')} with no price and no customer did not count as "
            "demand. If they are sales, load them with --column price=none.",
        )
    netted = f"{counted(returns, 'return')} netted against purchases within {days(return_days)}"
    left_out = f"{counted(adjustments, 'stock adjustment')} left out"
    if parts := [text for text, count in ((netted, returns), (left_out, adjustments)) if count]:
        notes.assume("demand", f"{'; '.join(parts)}.")


def note_dropped_settings(con: Connection, settings: Settings, notes: Notes) -> None:
    """Options are not remembered, which is easily forgotten a week later."""
    before, now = Settings.from_json(ledger.current_settings(con) or "{}").given(), settings.given()
    has_target = not now.keys().isdisjoint(TARGETS)
    dropped = [
        f"--{name.replace('_', '-')}"
        for name in ROW_SETTINGS
        if name in before and name not in now and not (has_target and name in TARGETS)
    ]
    if dropped:
        message = f"The last run had {', '.join(dropped)}, and this one has not."
        notes.warn("settings", f"{message} Keep lasting options in restock.toml: restock init")
