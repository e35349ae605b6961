"""Choose how a pipeline runs: directly, or as a Prefect flow."""

import os
from functools import partial

from restock.flows.pipelines.execution import Pipeline, execute
from restock.presentation.summary import Summary
from restock.progress import Progress, silent


def launch(pipeline: Pipeline, progress: Progress = silent, prefect: bool = False) -> Summary:
    """Run a pipeline. Prefect is imported only if asked for, or if PREFECT_API_URL is set."""
    tracked = prefect or bool(os.environ.get("PREFECT_API_URL"))
    perform = partial(_as_flow if tracked else execute, pipeline, progress)
    if not pipeline.unattended:
        return perform()
    from restock.flows.service.watching import watched

    return watched(pipeline.config, pipeline.name, perform)


def _as_flow(pipeline: Pipeline, progress: Progress) -> Summary:
    from restock.flows.service.server import prefect_api

    progress("Starting Prefect", 0, 0)
    with prefect_api(pipeline.config.db):
        from restock.flows.service.tracking import run_as_flow

        return run_as_flow(pipeline, progress)
