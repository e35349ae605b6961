"""Replay the past through the nightly code, and compare promised with achieved service."""

from typing import NamedTuple

import polars as pl
from threadpoolctl import threadpool_limits

from restock.errors import InputError
from restock.flows.backtesting import scores
from restock.flows.backtesting.origins import Past, look_back, origins
from restock.flows.backtesting.replay import Replay
from restock.flows.network.backtest import pooled_windows, store_pooled
from restock.flows.notes import days
from restock.flows.surveying.night import survey
from restock.flows.surveying.timeline import day_date
from restock.presentation.summary import counted
from restock.settings import Settings
from restock.warehouse import results
from restock.warehouse.loading.command import Progress
from restock.warehouse.queries import Connection


class Backtest(NamedTuple):
    headline: str
    notes: list[str]


def backtest(con: Connection, settings: Settings, progress: Progress | None = None) -> Backtest:
    """Fill `backtests` and `policy_replays`."""
    past, method = look_back(con, survey(con, settings)), settings.method or "auto"
    rules = dict.fromkeys([(method, "nightly"), (method, "levels"), ("textbook", "levels")])
    replays, parts, pools = [Replay(past, *rule) for rule in rules], [], []
    with threadpool_limits(1):
        for done, origin in enumerate(origins(con, past), 1):
            parts.append(scores.windows(past, origin))
            pools.append(pooled_windows(past, origin))
            for replay in replays:
                replay.review(origin)
            if progress:
                progress("Replaying past nights", done, len(past.starts))
    scored = pl.concat(parts)
    if scored.is_empty():
        raise InputError(
            "No past window could be scored: each had a stock-out, or came before a first sale.",
            "Load a longer history, or try a shorter --lead-time and --review.",
        )
    headline, scope = scores.headline(scored, method), _scope(past)
    tables = {
        "backtests": scores.summarise(scored),
        "policy_replays": pl.DataFrame([row for replay in replays if (row := replay.figures())]),
        "backtest_headline": pl.DataFrame({"headline": [headline], "scope": [scope]}),
    }
    for name, rows in tables.items():
        dated = rows.fill_nan(None).with_columns(as_of=past.night.timeline.as_of)
        results.replace(con, name, dated.head(len(rows)))
    assumed = past.night.notes.assumptions()
    return Backtest(headline, [scope, *store_pooled(con, past, pools), *assumed])


def _scope(past: Past) -> str:
    calendar, everything = past.night.timeline.calendar, len(past.night.lines)
    first, last = (day_date(calendar.start(past.starts[end] - 1)) for end in (0, -1))
    nights = counted(len(past.starts), "past night")
    sample = f"a sample of {len(past.lines):,} of the " if len(past.lines) < everything else ""
    return (
        f"Planned {sample}{counted(everything, 'line')} on {nights}, "
        f"{days(past.spacing * calendar.days)} apart, from {first} to {last}, with the sales known "
        f"then. Lead times and reviews count in whole {calendar.period}s."
    )
