"""A pipeline is a list of steps that share one draft of the database."""

from collections.abc import Callable, Sequence
from contextlib import ExitStack
from dataclasses import dataclass, field
from functools import partial
from typing import NamedTuple

from duckdb import DuckDBPyConnection

from restock.presentation.summary import Summary
from restock.progress import Progress, silent
from restock.settings import Config


@dataclass
class Work:
    """What the steps of one attempt share. `con` is the draft's, from opening to publishing."""

    config: Config
    progress: Progress
    unattended: bool
    open_draft: ExitStack
    summary: Summary = field(default_factory=Summary)
    con: DuckDBPyConnection = field(init=False)
    run_id: int = field(init=False)


class Step(NamedTuple):
    """`name` is shown as progress, and names the Prefect task."""

    name: str
    action: Callable[[Work], None]


@dataclass(frozen=True)
class Pipeline:
    """Steps, and the settings that they follow."""

    name: str
    config: Config
    steps: Sequence[Step]
    unattended: bool = False


def execute(
    pipeline: Pipeline,
    progress: Progress = silent,
    call: Callable[[str, Callable[[], None]], None] = lambda name, action: action(),
) -> Summary:
    """Take the steps in order, each through `call`. An error discards the open draft."""
    with ExitStack() as open_draft:
        work = Work(pipeline.config, progress, pipeline.unattended, open_draft)
        for step in pipeline.steps:
            progress(step.name.capitalize(), 0, 0)
            call(step.name, partial(step.action, work))
    return work.summary
