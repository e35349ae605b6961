"""Tell one item's story, from its sales to its order. Nothing is stored."""

from collections.abc import Mapping

import polars as pl

from restock.errors import InputError
from restock.estimation.model import Model
from restock.flows.stored_run import StoredRun, current_run
from restock.planning.blocks.solving import BlockSolution, PlanOptions, solve_block
from restock.planning.inputs.preparation import PlanningInputs
from restock.presentation.explanation import lookup
from restock.presentation.explanation.stored_lines import StoredLines
from restock.presentation.explanation.story import Explanation, tell
from restock.presentation.summary import counted
from restock.settings import Config, Settings
from restock.settings.planning import TARGETS
from restock.warehouse import rewinding, run_results

_MOST_LOCATIONS = 5


def explain(
    config: Config, item: str, location: str | None = None, what_if: Mapping[str, str] | None = None
) -> Explanation:
    """`what_if` holds settings as typed. They beat the item's own, unlike those of a run."""
    with current_run(config) as run:
        item_id = lookup.find_item(run_results.items(run.con, run.run_id), item, config)
        lines = run_results.lines(run.con, run.run_id, item_id)
        chosen = lookup.at_location(lines.sort("supply", maintain_order=True), location)
        stored = StoredLines(lines, run_results.trace(run.con, lines["item_id"]))
        inputs = run.inputs()
        model = run.model(inputs)
        planned = _solve(inputs, item_id, model)
        tried = _solve(with_what_if(run, item_id, what_if), item_id, model) if what_if else None
    stories = [tell(line, stored, planned, tried) for line in chosen[:_MOST_LOCATIONS].to_dicts()]
    notes = list(run.outdated)
    if (others := len(chosen) - len(stories)) > 0:
        notes.append(f"Not shown: {counted(others, 'more location')}. Name one with --location.")
    asked = " ".join(f"--{name.replace('_', '-')} {text}" for name, text in (what_if or {}).items())
    return Explanation(f"Run {run.run_id}, with sales as of {run.as_of}.", asked, stories, notes)


def _solve(inputs: PlanningInputs, item_id: int, model: Model) -> BlockSolution:
    lines = inputs.lines.filter(pl.col("item_id") == item_id)
    if lines.is_empty():
        raise InputError(
            "The sales behind this item's advice are no longer loaded.", "Plan again: restock plan"
        )
    return solve_block(inputs.block(lines), PlanOptions.of(inputs, model))


def with_what_if(run: StoredRun, item_id: int, what_if: Mapping[str, str]) -> PlanningInputs:
    """The run's inputs, with these settings in place of the item's and of any that compete."""
    asked = Settings.parse(what_if)
    displaced: dict[str, str | None] = {}
    if what_if.keys() & set(TARGETS):
        displaced |= dict.fromkeys(TARGETS)
    if len(asked.lead_time or ()) > 1:
        displaced["lead_time_sd"] = None
    rewinding.override(run.con, item_id, displaced | dict(what_if))
    return run.inputs(asked.over(run.settings))
