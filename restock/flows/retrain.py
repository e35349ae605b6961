"""Fit and store the shared model, and decide when that is due."""

import json
from dataclasses import asdict, dataclass
from datetime import UTC, datetime
from typing import Any, NamedTuple

import numpy as np
import polars as pl
from threadpoolctl import threadpool_limits

from restock.estimation import training
from restock.estimation.model import LAYOUT, Model
from restock.flows import promises
from restock.flows.surveying.block import Block
from restock.flows.surveying.night import Night, survey
from restock.flows.surveying.settings import SERVICE_LEVEL
from restock.flows.surveying.timeline import day_number
from restock.policies.nightly.levels import critical_ratio
from restock.settings import Settings
from restock.warehouse import ledger
from restock.warehouse.loading.command import Progress
from restock.warehouse.queries import Connection

STALE_DAYS = 28
_CATEGORIES = 200


class Retrained(NamedTuple):
    """`version` is the model now in use. `kept` says that the new one did worse."""

    version: int
    kept: bool
    message: str


@dataclass(frozen=True)
class Shape:
    """What a model was fitted to."""

    layout: int
    period: str
    window: float
    periods: int
    series: int
    categories: int

    @classmethod
    def of(cls, night: Night) -> "Shape":
        lines, calendar = night.lines, night.timeline.calendar
        window = np.median(lines["lead_time_days"] + lines["review"]) / calendar.days
        sizes = night.timeline.periods, len(lines), lines["category"].drop_nulls().n_unique()
        return cls(LAYOUT, calendar.period, max(float(window), 1), *sizes)

    def serves(self, other: "Shape") -> bool:
        """Whether its model can be used at all."""
        same = (self.layout, self.period) == (other.layout, other.period)
        return same and _near(self.window, other.window, 1.5)

    def outgrown(self, other: "Shape") -> bool:
        sizes = ("periods", "series", "categories")
        return not all(_near(getattr(self, name), getattr(other, name), 1.25) for name in sizes)


def retrain(con: Connection, settings: Settings, progress: Progress | None = None) -> Retrained:
    """Refit now, and keep the model in use if the new one does worse."""
    night = survey(con, settings)
    return _refit(con, night, _in_use(con, night), "asked for")


def model_for(con: Connection, night: Night, progress: Progress) -> tuple[int, Model]:
    """The stored model for a night, refitted first if there is none, it is stale, or it drifted."""
    row = _in_use(con, night)
    cause = _cause_to_refit(con, night, row)
    version = row["version"] if row else 0
    if cause:
        progress("Fitting the forecasts", 0, 0)
        version, _, message = _refit(con, night, row, cause)
        if row:
            night.notes.tell("model", f"{message} Cause: {cause}.")
    return version, stored_model(con, version)


def model_to_read(con: Connection, night: Night) -> Model:
    """The model of that night's run, if it suits these settings; else a fit that is not stored."""
    version = ledger.model_of_night(con, night.timeline.as_of)
    for row in ledger.models(con).iter_rows(named=True):
        if row["version"] == version and _shape(row).serves(Shape.of(night)):
            return stored_model(con, row["version"])
    return fit(night.block(con, night.sample())).model


def stored_model(con: Connection, version: int) -> Model:
    return Model.from_json(ledger.parameters(con, version))


def fit(block: Block, incumbent: tuple[Model, int] | None = None) -> training.Trained:
    """Fit to a sample. `incumbent` is the model to compare with, and the periods that it saw."""
    counts = block.lines["category"].str.to_lowercase().drop_nulls().value_counts()
    counts = counts.filter(pl.col("count") > 1).sort("count", "category", descending=[True, False])
    categories = tuple(counts["category"][:_CATEGORIES])
    history = block.history(categories)
    terms = block.terms(history.panel.step)
    ratio = np.where(terms.by_cost, critical_ratio(terms, terms.review), terms.service_level)
    target = np.nan_to_num(ratio, nan=SERVICE_LEVEL).clip(0.5, 0.99)
    rival = incumbent and training.Incumbent(
        incumbent[0], block.history(incumbent[0].categories), incumbent[1]
    )
    with threadpool_limits(1):
        return training.fit(history, block.window, target, categories, rival)


def _cause_to_refit(con: Connection, night: Night, row: dict[str, Any] | None) -> str | None:
    """`row` is that of the model in use."""
    timeline, tried = night.timeline, _tried(con, night)
    latest = tried.row(-1, named=True) if len(tried) else None
    tried_on = latest["as_of"] if latest else None
    # Asked first, since drift earns a warning whatever else calls for a new model.
    drifted = not timeline.is_history and promises.has_drifted(con, night, tried_on)
    if row is None or latest is None:
        return "no stored model fits these settings" if len(tried) else "first run"
    if timeline.is_history and row["version"] == ledger.model_of_night(con, timeline.as_of):
        return None
    if (timeline.as_of - latest["as_of"]).days >= STALE_DAYS:
        return f"{STALE_DAYS} days of new sales"
    if _shape(latest).outgrown(Shape.of(night)):
        return "much new data"
    return "drift" if drifted else None


def _refit(con: Connection, night: Night, row: dict[str, Any] | None, cause: str) -> Retrained:
    timeline, shape = night.timeline, Shape.of(night)
    incumbent = None
    if row and not _shape(row).outgrown(shape):
        saw = int(timeline.calendar.index(day_number(row["as_of"]))) + 1
        incumbent = stored_model(con, row["version"]), saw
    trained = fit(night.block(con, night.sample()), incumbent)
    kept = trained.loss is not None and trained.loss > 1
    version = len(ledger.models(con)) + 1
    stored = {
        "version": version,
        "trained_at": datetime.now(UTC).replace(tzinfo=None),
        "as_of": timeline.as_of,
        "is_history": timeline.is_history,
        "accepted": not kept,
        "relative_cost": trained.loss,
        "cause": cause,
        "choice": json.dumps(trained.model.choice),
        "shape": json.dumps(asdict(shape)),
        "parameters": trained.model.to_json(),
    }
    ledger.add_model(con, stored)
    if row is None or trained.loss is None:
        return Retrained(version, False, f"Fitted model {version}, which is now in use.")
    gap = f"{abs(trained.loss - 1):.1%} {'more' if kept else 'less'} than model {row['version']}"
    verdict = "which stays in use" if kept else "and replaces it"
    message = f"Model {version} cost {gap} on held-out sales, {verdict}."
    return Retrained(row["version"] if kept else version, kept, message)


def _tried(con: Connection, night: Night) -> pl.DataFrame:
    """The retrainings that saw nothing later than this night."""
    known = pl.col("as_of") <= night.timeline.as_of
    tried = ledger.models(con).filter(known, ~pl.col("is_history") | night.timeline.is_history)
    return tried.sort("as_of", "version")


def _in_use(con: Connection, night: Night) -> dict[str, Any] | None:
    rows = _tried(con, night).filter("accepted", "usable").to_dicts()
    if night.timeline.is_history:
        used = ledger.model_of_night(con, night.timeline.as_of)
        rows.sort(key=lambda row: row["version"] == used)
    return next((row for row in reversed(rows) if _shape(row).serves(Shape.of(night))), None)


def _shape(row: dict[str, Any]) -> Shape:
    return Shape(**json.loads(row["shape"]))


def _near(one: float, other: float, factor: float) -> bool:
    return one <= other * factor and other <= one * factor
