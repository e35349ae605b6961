"""Run a pipeline under Prefect: each step a task, and the summary an artifact."""

import sqlite3
from collections.abc import Callable
from typing import Any

from prefect import flow, task
from prefect.artifacts import create_markdown_artifact
from prefect.cache_policies import NO_CACHE
from prefect.states import State

from restock.errors import BusyError
from restock.flows.pipelines.execution import Pipeline, Progress, execute
from restock.flows.summary import Summary

# Steps share one open draft, which can be neither cached nor stored.
_UNSTORED: dict[str, Any] = {"cache_policy": NO_CACHE, "persist_result": False}


def flow_name(pipeline_name: str) -> str:
    """How Prefect knows a pipeline."""
    return f"restock-{pipeline_name}"


def run_as_flow(pipeline: Pipeline, progress: Progress | None = None) -> Summary:
    """One flow run, started by hand."""

    @flow(name=flow_name(pipeline.name), persist_result=False)
    def by_hand() -> Summary:
        return run_as_tasks(pipeline, progress)

    return by_hand()


def run_as_tasks(pipeline: Pipeline, progress: Progress | None = None) -> Summary:
    """The body of a flow.

    A retry starts again from a fresh draft, because a step that failed may have half written
    the old one. Someone at a terminal is told at once instead.
    """
    waits = list(pipeline.config.schedule.retry_seconds) if pipeline.unattended else []

    @task(
        name=pipeline.name,
        retries=len(waits),
        retry_delay_seconds=waits or None,
        retry_condition_fn=_should_retry,
        **_UNSTORED,
    )
    def attempt() -> Summary:
        return execute(pipeline, progress, call=_call_as_task)

    summary = attempt()
    create_markdown_artifact(
        summary.markdown(), key=flow_name(pipeline.name), description=f"restock {pipeline.name}"
    )
    return summary


def can_pass(error: BaseException | None) -> bool:
    """Whether waiting may cure an error, or one that led to it: a busy or unreachable peer."""
    while error is not None:
        if isinstance(error, BusyError | ConnectionError | TimeoutError):
            return True
        if isinstance(error, sqlite3.OperationalError) and "locked" in str(error):
            return True
        if _is_postgres_outage(error):
            return True
        error = error.__cause__ or error.__context__
    return False


def _is_postgres_outage(error: BaseException) -> bool:
    import psycopg

    # A refused login is an OperationalError too, and carries no code to tell it by.
    refused = any(words in str(error) for words in ("password", "authentication", "not exist"))
    return isinstance(error, psycopg.OperationalError) and not refused


def _should_retry(task: object, task_run: object, state: State) -> bool:
    error = state.result(raise_on_failure=False)
    return isinstance(error, BaseException) and can_pass(error)


def _call_as_task(name: str, action: Callable[[], None]) -> None:
    @task(name=name, **_UNSTORED)
    def step() -> None:
        action()

    step()
