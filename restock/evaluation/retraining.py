"""Which stored model suits a night, and when a new one is due."""

import json
from dataclasses import dataclass
from datetime import date
from typing import Any

import numpy as np
import polars as pl

from restock.estimation.model import LAYOUT
from restock.planning.inputs.preparation import PlanningInputs

STALE_DAYS = 28
_WINDOW_FACTOR = 1.5  # a model serves windows this much longer or shorter than its own
_GROWTH_FACTOR = 1.25  # with this much more or less data, a refit is no longer a small update

ModelRow = dict[str, Any]


@dataclass(frozen=True)
class ModelShape:
    """What a model was fitted to."""

    layout: int
    period: str
    window: float
    periods: int
    series: int
    categories: int
    promotions: int = 0
    """The listed ones that have begun."""
    holidays: int = 0

    @classmethod
    def of(cls, inputs: PlanningInputs) -> "ModelShape":
        lines, calendar = inputs.lines, inputs.timeline.calendar
        window = np.median(lines["lead_time_days"] + lines["review_days"]) / calendar.days
        sizes = inputs.timeline.periods, len(lines), lines["category"].drop_nulls().n_unique()
        begun = int(
            (inputs.promotions.rows["start"] < calendar.start(inputs.timeline.periods)).sum()
        )
        local = inputs.timeline.trading.holidays
        holidays = len(local.occasions) if local else 0
        return cls(LAYOUT, calendar.period, max(float(window), 1), *sizes, begun, holidays)

    @classmethod
    def stored(cls, row: ModelRow) -> "ModelShape":
        return cls(**json.loads(row["shape"]))

    def serves(self, other: "ModelShape") -> bool:
        """Whether a model of this shape can be used at all for data of the other."""
        same = (self.layout, self.period) == (other.layout, other.period)
        return same and _near(self.window, other.window, _WINDOW_FACTOR)

    def outgrown(self, other: "ModelShape") -> bool:
        """Whether the other has much more data, or much less."""
        sizes = ("periods", "series", "categories", "promotions", "holidays")
        return not all(_near(getattr(self, n), getattr(other, n), _GROWTH_FACTOR) for n in sizes)


class ModelChoice:
    """`models` lists every retraining. `used` is the version that planned this night before."""

    def __init__(self, inputs: PlanningInputs, models: pl.DataFrame, used: int | None) -> None:
        self._timeline, self._used, self.shape = inputs.timeline, used, ModelShape.of(inputs)
        timeline = inputs.timeline
        known = pl.col("as_of") <= timeline.as_of, ~pl.col("is_history") | timeline.is_history
        self._tried = models.filter(known).sort("as_of", "version").to_dicts()

    @property
    def last_tried_on(self) -> date | None:
        """The last sales that the latest retraining saw, be it accepted or not."""
        return self._tried[-1]["as_of"] if self._tried else None

    @property
    def in_use(self) -> ModelRow | None:
        """The latest accepted model that suits the night; for a past night, its own first."""
        rows = [row for row in self._tried if row["accepted"] and row["usable"]]
        if self._timeline.is_history:
            rows.sort(key=lambda row: row["version"] == self._used)
        return next((r for r in reversed(rows) if ModelShape.stored(r).serves(self.shape)), None)

    def cause_to_refit(self, drifted: bool) -> str | None:
        """Why a new model is due, as the view `models` will record it."""
        timeline, row = self._timeline, self.in_use
        if row is None:
            return "no stored model fits these settings" if self._tried else "first run"
        if timeline.is_history and row["version"] == self._used:
            return None
        if (timeline.as_of - self._tried[-1]["as_of"]).days >= STALE_DAYS:
            return f"{STALE_DAYS} days of new sales"
        if ModelShape.stored(self._tried[-1]).outgrown(self.shape):
            return "much new data"
        return "drift" if drifted else None


def _near(one: float, other: float, factor: float) -> bool:
    return one <= other * factor and other <= one * factor
