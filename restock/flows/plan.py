"""The nightly plan: read what is loaded, call the engine, and store what it returns."""

import json
import time
from functools import partial
from importlib.metadata import version

from restock.evaluation import override_record, service_record
from restock.flows.executors.workers import plan_blocks
from restock.flows.records import read_inputs
from restock.flows.retrain import model_for
from restock.planning import engine
from restock.planning.inputs.assumptions import note_dropped_settings
from restock.planning.inputs.lead_times import expected_on
from restock.planning.inputs.preparation import PlanningInputs
from restock.presentation.notices import note_rows
from restock.presentation.reasons import with_reasons
from restock.progress import Progress, silent
from restock.settings import Settings
from restock.warehouse import ledger, publishing, results
from restock.warehouse import override_record as stored_overrides
from restock.warehouse.inputs import last_load_id
from restock.warehouse.queries import Connection


def plan(con: Connection, settings: Settings, progress: Progress = silent) -> int:
    """Plan every line and store the result. Returns the run's id."""
    clock = _Clock()
    run_id, inputs = ledger.next_run_id(con), read_inputs(con, settings)
    timeline = inputs.timeline
    if not timeline.is_history:
        _follow_up_earlier_runs(con, inputs)
    clock.lap("inputs")

    model_version, model = model_for(con, inputs, progress)
    clock.lap("model")

    writer = publishing.BlockWriter(con)

    def store_block(tables: engine.Tables, done: int, total: int) -> None:
        progress("Planning", done, total)
        if not timeline.is_history:
            writer.add(tables, is_last=done == total)

    executor = partial(plan_blocks, scheduler=settings.scheduler)
    found = engine.plan(inputs, model, executor, store_block)
    clock.lap("blocks")

    advice = with_reasons(found.lines, timeline).with_columns(expected_on=expected_on(timeline))
    publishing.store_advice(con, run_id, timeline.as_of, advice)
    if not timeline.is_history:
        publishing.store_current(con, run_id, found.tables | {"traces": found.trace})
        ledger.add_promises(con, timeline.as_of, service_record.promises(inputs, found.lines))
    clock.lap("orders")

    run = found.totals.row(0, named=True) | {
        "run_id": run_id,
        "started_at": clock.started,
        "seconds": sum(clock.laps.values()),
        "as_of": timeline.as_of,
        "period": timeline.calendar.period,
        "is_history": timeline.is_history,
        "model_version": model_version,
        "last_load_id": last_load_id(con),
        "series": len(inputs.lines),
        "settings": settings.to_json(),
        "timings": json.dumps(clock.laps),
        "restock_version": version("restock"),
    }
    publishing.store_run(con, run, note_rows(found.notices))
    return run_id


def _follow_up_earlier_runs(con: Connection, inputs: PlanningInputs) -> None:
    """Repeat the warnings that still stand, and score the promises that have come due."""
    for topic, message in inputs.records.load_warnings():
        inputs.notices.add("data_check", topic=topic, message=message)
    before = Settings.from_json(ledger.current_settings(con) or "{}")
    note_dropped_settings(before, inputs.settings, inputs.notices)
    closed = ledger.take_closed_promises(con, inputs.timeline.span[1])
    results.append(con, "service_record", service_record.score(inputs, closed))
    stored_overrides.forget_coming(con, inputs.timeline.start)
    if len(ended := stored_overrides.take_closed(con, inputs.timeline.until)):
        results.append(con, "override_record", override_record.score(inputs, ended))


class _Clock:
    def __init__(self) -> None:
        self.started = results.now()
        self.laps: dict[str, float] = {}
        self._last = time.perf_counter()

    def lap(self, name: str) -> None:
        now = time.perf_counter()
        self.laps[name], self._last = round(now - self._last, 3), now
