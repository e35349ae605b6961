"""Tell one item's story, from its sales to its order. Nothing is stored."""

from collections.abc import Mapping

import polars as pl

from restock.flows.explaining import lookup
from restock.flows.explaining.story import Explanation, Story, tell
from restock.flows.recalling.rework import Reworked, beside_stored, rework
from restock.flows.recalling.run import Run, current_run
from restock.flows.retrain import stored_model
from restock.presentation.summary import counted
from restock.settings import Config, Settings
from restock.settings.planning import TARGETS
from restock.warehouse import rewinding

__all__ = ["Explanation", "Story", "explain"]

_MOST_LOCATIONS = 5


def explain(
    config: Config, item: str, location: str | None = None, what_if: Mapping[str, str] | None = None
) -> Explanation:
    """`what_if` holds settings as typed. They beat the item's own, unlike those of a run."""
    with current_run(config) as run:
        stored = run.lines(lookup.find_item(run, item, config))
        chosen = lookup.at_location(stored.sort("supply", maintain_order=True), location)
        item_id = stored["item_id"][0]
        planned = _replan(run, item_id, run.settings)
        tried = _try_out(run, item_id, what_if) if what_if else None
    figures = beside_stored(planned.figures, stored)
    stories = [
        tell(line, figures, planned, tried)
        for line in chosen.head(_MOST_LOCATIONS).iter_rows(named=True)
    ]
    notes = list(run.outdated)
    if (others := len(chosen) - len(stories)) > 0:
        notes.append(f"Not shown: {counted(others, 'more location')}. Name one with --location.")
    asked = " ".join(f"--{name.replace('_', '-')} {text}" for name, text in (what_if or {}).items())
    return Explanation(f"Run {run.run_id}, with sales as of {run.as_of}.", asked, stories, notes)


def _replan(run: Run, item_id: int, settings: Settings) -> Reworked:
    night = run.night(settings)
    block = night.block(run.con, lookup.lines_of(night.lines, pl.col("item_id") == item_id))
    return rework(block, stored_model(run.con, run.model_version), night)


def _try_out(run: Run, item_id: int, what_if: Mapping[str, str]) -> Reworked:
    asked = Settings.parse(what_if)
    rivals: dict[str, str | None] = {}
    if what_if.keys() & set(TARGETS):
        rivals |= dict.fromkeys(TARGETS)
    if len(asked.lead_time or ()) > 1:
        rivals["lead_time_sd"] = None
    rewinding.override(run.con, item_id, rivals | dict(what_if))
    return _replan(run, item_id, asked.over(run.settings))
