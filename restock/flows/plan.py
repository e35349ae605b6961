"""The nightly plan, from what is loaded to the recommendations."""

import json
import time
from datetime import UTC, datetime
from importlib.metadata import version

import polars as pl

from restock.estimation.model import Model
from restock.flows import promises
from restock.flows.executors.workers import plan_blocks
from restock.flows.network.notes import note_network
from restock.flows.ordering import outlays
from restock.flows.ordering.doubts import note_shortfalls, note_unusual_total
from restock.flows.ordering.reasons import with_reasons
from restock.flows.ordering.settling import settle, spans_lines
from restock.flows.ordering.storing import (
    order_totals,
    store_advice,
    store_current,
)
from restock.flows.planning.advice import Job
from restock.flows.retrain import model_for
from restock.flows.surveying.assumptions import note_dropped_settings
from restock.flows.surveying.night import Night, survey
from restock.settings import Settings
from restock.warehouse import inputs, ledger, results
from restock.warehouse.loading.command import Progress
from restock.warehouse.queries import Connection


def plan(con: Connection, settings: Settings, progress: Progress | None = None) -> int:
    """Plan every series and store the result. Returns the run's id."""
    progress = progress or (lambda label, done, total: None)
    clock = _Clock()
    run_id, night = ledger.next_run_id(con), survey(con, settings)
    current = not night.timeline.is_history
    if current:
        for doubt in inputs.load_warnings(con):
            night.notes.warn(doubt.topic, doubt.message)
        note_dropped_settings(con, settings, night.notes)
        promises.score(con, night)
    clock.lap("survey")
    model_version, model = model_for(con, night, progress)
    clock.lap("model")
    lines = _plan_lines(con, night, model, progress)
    clock.lap("blocks")
    lines = settle(lines, settings.budget, night.notes)
    lines = with_reasons(lines, night.timeline)
    note_shortfalls(lines, night.notes)
    store_advice(con, run_id, night, lines)
    totals = order_totals(lines)
    if current:
        store_current(con, run_id, night, lines)
        promises.record(con, night, lines)
        note_network(con, lines, night.notes)
        note_unusual_total(con, night, totals)
    clock.lap("orders")
    _record_run(con, run_id, night, clock, totals.with_columns(model_version=model_version))
    return run_id


def _record_run(
    con: Connection, run_id: int, night: Night, clock: "_Clock", figures: pl.DataFrame
) -> None:
    run = {
        "run_id": run_id,
        "started_at": clock.started,
        "seconds": sum(clock.laps.values()),
        "as_of": night.timeline.as_of,
        "period": night.timeline.calendar.period,
        "is_history": night.timeline.is_history,
        "last_load_id": inputs.last_load_id(con),
        "series": len(night.lines),
        "settings": night.settings.to_json(),
        "timings": json.dumps(clock.laps),
        "restock_version": version("restock"),
    }
    results.append(con, "runs", figures.with_columns(**{name: pl.lit(run[name]) for name in run}))
    results.append(con, "notes", night.notes.frame().with_columns(run_id=run_id))


def _plan_lines(con: Connection, night: Night, model: Model, progress: Progress) -> pl.DataFrame:
    """Forecasts are stored as each block ends, since all of them may not fit in memory."""
    with_curves = spans_lines(night.lines, night.settings.budget)
    rebalance = bool(night.settings.rebalance)
    job = Job(model, night.horizon, outlays.cycles_ahead(night), with_curves, rebalance)
    parts, lines = list(night.parts()), []
    blocks = (night.block(con, part) for part in parts)
    for done, advice in enumerate(plan_blocks(blocks, job, night.settings.scheduler)):
        progress("Planning", done + 1, len(parts))
        lines.append(advice.lines.fill_nan(None))
        if not night.timeline.is_history:
            write = results.append if done else results.replace
            for table, rows in advice.tables.items():
                write(con, table, rows)
    return pl.concat(lines)


class _Clock:
    def __init__(self) -> None:
        self.started = datetime.now(UTC).replace(tzinfo=None)
        self.laps: dict[str, float] = {}
        self._last = time.perf_counter()

    def lap(self, name: str) -> None:
        now = time.perf_counter()
        self.laps[name], self._last = round(now - self._last, 3), now
