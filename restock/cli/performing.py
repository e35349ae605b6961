"""Run a pipeline in front of the user."""

from typing import TYPE_CHECKING

from restock.cli.progress import progress

if TYPE_CHECKING:
    from restock.flows.pipelines import Pipeline


def perform(pipeline: "Pipeline", prefect: bool = False, first_step: str = "") -> None:
    """Show progress while the pipeline works, and its summary when it ends."""
    from restock.cli.screen import show
    from restock.flows.launch import launch

    with progress() as report:
        summary = launch(pipeline, report, prefect=prefect)
    if first_step:
        summary.next_steps.insert(0, first_step)
    show(summary)
