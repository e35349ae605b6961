"""Every pipeline, as a list of steps. Nothing changes until its publish step."""

from collections.abc import Mapping, Sequence

from restock.errors import InputError
from restock.flows.pipelines import steps
from restock.flows.pipelines.execution import Pipeline
from restock.flows.pipelines.load_steps import loads, undoing, unmarking
from restock.flows.pipelines.steps import BACKTEST, OPEN, PLAN, PRUNE, PUBLISH, REPORT, RETRAIN
from restock.settings import Config

__all__ = [
    "Pipeline",
    "backtest",
    "demo",
    "load",
    "nightly",
    "plan",
    "retrain",
    "run",
    "undo",
    "unmark",
]


def run(config: Config) -> Pipeline:
    """Load every input, then plan."""
    if not config.inputs:
        raise InputError(
            "There is nothing to load.",
            "Name your sales, as in: restock run sales.csv. Or list them under [inputs] in "
            "restock.toml. To plan from what is already loaded: restock plan",
        )
    return Pipeline("run", config, [OPEN, *loads(config.inputs), PLAN, PRUNE, PUBLISH])


def nightly(config: Config) -> Pipeline:
    """Load every finished input, plan, and write the report."""
    return Pipeline("run", config, [*run(config).steps, REPORT], unattended=True)


def load(config: Config, kind: str, *, dry_run: bool = False) -> Pipeline:
    """Load the inputs of one kind."""
    inputs = [one for one in config.inputs if one.kind == kind]
    if not inputs:
        raise InputError(f"No {kind} file is named.", f"Name one: restock load {kind} FILE")
    if dry_run:
        return Pipeline("dry-run", config, [steps.OPEN_SCRATCH, *loads(inputs), steps.DISCARD])
    return Pipeline("load", config, [OPEN, *loads(inputs), PUBLISH, steps.SUGGEST_PLAN])


def undo(config: Config, load_id: int | None) -> Pipeline:
    """Take back a load."""
    work = [steps.OPEN_EXISTING, undoing(load_id), PUBLISH, steps.SUGGEST_PLAN]
    return Pipeline("undo", config, work)


def unmark(config: Config, names: Mapping[str, Sequence[str]]) -> Pipeline:
    """Take back lines that were marked as ordered."""
    work = [steps.OPEN_EXISTING, unmarking(names), PUBLISH, steps.SUGGEST_PLAN]
    return Pipeline("unmark", config, work)


def plan(config: Config) -> Pipeline:
    """Plan from what is loaded."""
    return Pipeline("plan", config, [steps.OPEN_EXISTING, PLAN, PRUNE, PUBLISH])


def retrain(config: Config) -> Pipeline:
    """Refit the forecasts and choose their methods again."""
    return Pipeline("retrain", config, [steps.OPEN_EXISTING, RETRAIN, PUBLISH])


def backtest(config: Config) -> Pipeline:
    """Replay the past, and compare promised with achieved service."""
    return Pipeline("backtest", config, [steps.OPEN_EXISTING, BACKTEST, PUBLISH])


def demo(config: Config) -> Pipeline:
    """A run, its proof and its report."""
    work = [OPEN, *loads(config.inputs), PLAN, steps.PROOF, PRUNE, PUBLISH, REPORT]
    return Pipeline("demo", config, work)
