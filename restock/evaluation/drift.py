"""Whether recent promises were missed, either way, by more than chance explains."""

from datetime import date
from typing import NamedTuple

import numpy as np
import polars as pl

from restock.planning.notices import Notices

RECENT_DAYS = 28
_LEAST_GAP = 0.03  # between promised and achieved: a smaller one is not worth acting on
_STANDARD_ERRORS = 3  # checked every night, so a looser test would soon raise a false alarm


class _Gap(NamedTuple):
    promised: float
    achieved: float


def has_drifted(recent: pl.DataFrame, trained_on: date | None, notices: Notices) -> bool:
    """`recent` holds the rows of `service_record` that were scored within `RECENT_DAYS`.

    A shortfall is always noted. Only promises made since the last training call for another.
    """
    if (gap := _beyond_chance(recent)) and gap.achieved < gap.promised:
        notices.add("drift", **gap._asdict())
    return bool(trained_on and _beyond_chance(recent.filter(pl.col("as_of") >= trained_on)))


def _beyond_chance(scores: pl.DataFrame) -> _Gap | None:
    if scores.is_empty():
        return None
    # A shelf that a late supplier left empty is no fault of the forecast.
    scores = scores.with_columns(achieved=pl.coalesce("covered", "achieved"))
    windows = scores["windows"].to_numpy()
    promised, achieved, days = (
        float(np.average(scores[name], weights=windows))
        for name in ("promised", "achieved", "days")
    )
    nights = scores["as_of"].to_physical().to_numpy()
    # Windows that overlap tell little more than one of them does.
    independent = min(1 + np.ptp(nights) / days, len(set(nights)))
    count = windows.sum() / len(set(nights)) * independent
    by_chance = _STANDARD_ERRORS * np.sqrt(promised * (1 - promised) / count) + 1 / count
    return (
        _Gap(promised, achieved) if abs(achieved - promised) > max(_LEAST_GAP, by_chance) else None
    )
