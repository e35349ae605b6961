"""Stand in for the person who is not there: note a failure, and pass on what matters."""

import sys
from collections.abc import Callable
from functools import partial

from restock.errors import RestockError
from restock.flows.service import health
from restock.flows.service.notifying import send, unreachable
from restock.flows.service.time_limit import time_limit
from restock.presentation.summary import Note, Summary, counted
from restock.settings import Config


def watched(config: Config, name: str, perform: Callable[[], Summary]) -> Summary:
    """Perform the pipeline called `name`, and notify of the events that the settings ask for."""
    try:
        with time_limit(config.schedule.time_limit, partial(report_failure, config, name)):
            summary = perform()
    except Exception as error:
        report_failure(config, name, describe(error))
        raise
    if name == "run":
        known = {warning.topic for warning in summary.warnings}
        stale = health.check_health(config.db, config.schedule.stale_after).stale_inputs
        summary.warnings += [note for note in stale if note.topic not in known]
    for fault in unreachable(config):
        summary.warn("notify", fault)
    wanted = set(config.notify.on)
    alarms = [note.message for note in summary.warnings if {"warning", _event(note)} & wanted]
    if alarms or "success" in wanted:
        outcome = f"finished with {counted(len(alarms), 'warning')}" if alarms else "finished"
        body = "\n".join([*alarms, *summary.results[:1]])
        failures = send(config, _subject(config, name, outcome), body)
        summary.warnings += [Note("notify", failure) for failure in failures]
    return summary


def report_failure(config: Config, name: str, message: str) -> None:
    """Leave word for `restock status`, and notify."""
    if name == "run":
        health.record_failure(config.db, message)
    if "failure" in config.notify.on:
        for failure in send(config, _subject(config, name, "failed"), message):
            print(failure, file=sys.stderr)


def describe(error: BaseException) -> str:
    """An error in words, without its traceback."""
    while isinstance(error, BaseExceptionGroup):
        error = error.exceptions[0]
    return str(error) if isinstance(error, RestockError) else f"{type(error).__name__}: {error}"


def _event(warning: Note) -> str:
    return "stale" if warning.topic.startswith("stale") else warning.topic.replace("_", "-")


def _subject(config: Config, name: str, outcome: str) -> str:
    return f"restock {name} {outcome} ({config.db.resolve()})"
