"""Run a pipeline under Prefect: each step a task, and the summary an artifact."""

from collections.abc import Callable
from typing import Any

import httpx
from prefect import flow, task
from prefect.artifacts import create_markdown_artifact
from prefect.cache_policies import NO_CACHE
from prefect.states import State

from restock.flows.pipelines.execution import Pipeline, execute
from restock.flows.service.faults import can_pass
from restock.presentation.summary import Summary
from restock.progress import Progress, silent

# Steps share one open draft, which can be neither cached nor stored.
_UNSTORED: dict[str, Any] = {"cache_policy": NO_CACHE, "persist_result": False}


def flow_name(pipeline_name: str) -> str:
    """How Prefect knows a pipeline."""
    return f"restock-{pipeline_name}"


def run_as_flow(pipeline: Pipeline, progress: Progress = silent) -> Summary:
    """One flow run, started by hand."""

    @flow(name=flow_name(pipeline.name), persist_result=False)
    def by_hand() -> Summary:
        return run_as_tasks(pipeline, progress)

    return by_hand()


def run_as_tasks(pipeline: Pipeline, progress: Progress = silent) -> Summary:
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
    try:
        create_markdown_artifact(summary.markdown(), key=flow_name(pipeline.name))
    except httpx.HTTPError:
        # The work is published by now, and must not be reported as failed.
        summary.warn("prefect", "The Prefect server did not take this run's summary.")
    return summary


def _should_retry(task: object, task_run: object, state: State) -> bool:
    error = state.result(raise_on_failure=False)
    return isinstance(error, BaseException) and can_pass(error)


def _call_as_task(name: str, action: Callable[[], None]) -> None:
    @task(name=name, **_UNSTORED)
    def step() -> None:
        action()

    step()
