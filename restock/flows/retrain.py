"""Fetch the stored model for a night, and refit it when that is due."""

import json
from dataclasses import asdict
from datetime import timedelta
from typing import NamedTuple

from restock.estimation.model import Model
from restock.evaluation import drift
from restock.evaluation.retraining import ModelChoice, ModelShape
from restock.flows.records import read_inputs
from restock.planning.inputs.preparation import PlanningInputs
from restock.planning.inputs.timeline import day_number
from restock.planning.notices import Notice, notice
from restock.planning.training import fit
from restock.presentation.notices import in_words
from restock.progress import Progress
from restock.settings import Settings
from restock.warehouse import ledger, results
from restock.warehouse.queries import Connection


class Retrained(NamedTuple):
    """`version` is the model now in use. `kept` says that the new one did worse."""

    version: int
    kept: bool
    outcome: Notice

    @property
    def message(self) -> str:
        return in_words(self.outcome)


def retrain(con: Connection, settings: Settings) -> Retrained:
    """Refit now, and keep the model in use if the new one does worse."""
    inputs = read_inputs(con, settings)
    return _refit(con, inputs, _choice(con, inputs), "asked for")


def model_for(con: Connection, inputs: PlanningInputs, progress: Progress) -> tuple[int, Model]:
    """The stored model for a night, refitted first if there is none, it is stale, or it drifted."""
    timeline, choice = inputs.timeline, _choice(con, inputs)
    recent = ledger.service_record(con, timeline.as_of - timedelta(drift.RECENT_DAYS))
    drifted = not timeline.is_history and drift.has_drifted(
        recent, choice.last_tried_on, inputs.notices
    )
    in_use = choice.in_use
    version = in_use["version"] if in_use else 0
    if cause := choice.cause_to_refit(drifted):
        progress("Fitting the forecasts", 0, 0)
        version, _, outcome = _refit(con, inputs, choice, cause)
        if in_use:
            inputs.notices.add("retrained", outcome=outcome, cause=cause)
    return version, stored_model(con, version)


def model_to_read(con: Connection, inputs: PlanningInputs, version: int | None) -> Model:
    """That stored model if it suits these inputs and this release; else a fit that is not kept."""
    for row in ledger.models(con).to_dicts():
        if row["version"] == version and ModelShape.stored(row).serves(ModelShape.of(inputs)):
            return stored_model(con, row["version"])
    return fit(inputs.block(inputs.sample())).model


def stored_model(con: Connection, version: int) -> Model:
    return Model.from_json(ledger.parameters(con, version))


def _choice(con: Connection, inputs: PlanningInputs) -> ModelChoice:
    used = ledger.model_of_night(con, inputs.timeline.as_of)
    return ModelChoice(inputs, ledger.models(con), used)


def _refit(con: Connection, inputs: PlanningInputs, choice: ModelChoice, cause: str) -> Retrained:
    timeline, row, incumbent = inputs.timeline, choice.in_use, None
    if row and not ModelShape.stored(row).outgrown(choice.shape):
        periods_seen = int(timeline.calendar.index(day_number(row["as_of"]))) + 1
        incumbent = stored_model(con, row["version"]), periods_seen
    trained = fit(inputs.block(inputs.sample()), incumbent)
    kept = trained.loss is not None and trained.loss > 1
    version = len(ledger.models(con)) + 1
    stored = {
        "version": version,
        "trained_at": results.now(),
        "as_of": timeline.as_of,
        "is_history": timeline.is_history,
        "accepted": not kept,
        "relative_cost": trained.loss,
        "cause": cause,
        "choice": json.dumps(trained.model.choice),
        "shape": json.dumps(asdict(choice.shape)),
        "parameters": trained.model.to_json(),
    }
    ledger.add_model(con, stored)
    if row is None or trained.loss is None:
        return Retrained(version, False, notice("model_fitted", version=version))
    fields = {"version": version, "incumbent": row["version"], "gap": abs(trained.loss - 1)}
    outcome = notice("model_rejected" if kept else "model_replaced", **fields)
    return Retrained(row["version"] if kept else version, kept, outcome)
