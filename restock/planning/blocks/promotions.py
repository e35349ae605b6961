"""A block's promotions and price cuts, as the arrays that the forecast reads."""

from dataclasses import replace
from typing import TYPE_CHECKING, Literal

import numpy as np
import polars as pl

from restock.estimation.distributions.base import Flags, Floats, Ints
from restock.estimation.history.price_cuts import PriceCuts, price_cuts
from restock.estimation.history.promotions import Competition, Offers, Promotions
from restock.estimation.history.record import History

if TYPE_CHECKING:
    from restock.planning.blocks.block import Block

UNLISTED_KIND = "unlisted price cut"


def with_promotions(history: History, block: "Block") -> History:
    """The same history if no promotion touches any of the block's lines."""
    given, calendar = block.promotions, block.timeline.calendar
    rows = block.numbered(given.offers)
    start, end = (calendar.position(rows[name].to_numpy()) for name in ("start", "end"))
    cuts = _price_cuts(block)
    cuts = PriceCuts(*np.array(cuts)[:, ~_overlap(cuts, rows["series"].to_numpy(), start, end)])
    count = len(cuts.series)
    if not (len(rows) or count or len(given.competition)):
        return history
    names = np.r_[rows["kind"].to_numpy(), [UNLISTED_KIND] * count].astype(str)
    kinds, kind = np.unique(names, return_inverse=True)
    offers = Offers(
        series=np.r_[rows["series"].to_numpy(), cuts.series].astype(int),
        start=np.r_[start, cuts.start],
        end=np.r_[end, cuts.end],
        kind=kind,
        discount=np.r_[rows["discount"].to_numpy(), cuts.discount],
        uplift=np.r_[rows["uplift"].to_numpy(), np.full(count, np.nan)],
        listed=np.arange(len(kind)) < len(rows),
        pull=np.r_[rows["pull"].to_numpy(), np.zeros(count)],
    )
    group, first, last, pull = (given.competition[name].to_numpy() for name in Competition._fields)
    competition = Competition(group, calendar.position(first), calendar.position(last), pull)
    groups = block.numbered(given.groups).sort("series")["group"].to_numpy()
    promotions = Promotions(offers, tuple(kinds.tolist()), competition, groups)
    return replace(history, panel=replace(history.panel, promotions=promotions))


def _price_cuts(block: "Block") -> PriceCuts:
    rows, calendar = block.numbered(block.promotions.prices), block.timeline.calendar
    if rows.is_empty():
        return PriceCuts(*np.zeros((4, 0), int))
    rows = (
        rows.with_columns(period=calendar.index(rows["day"].to_numpy()))
        .group_by("series", "period")
        .agg(pl.col("lowest").min(), pl.col("highest").max())
        .sort("series", "period")
    )
    series, period, lowest, highest = (column.to_numpy() for column in rows)
    return price_cuts(series, period, lowest, highest, calendar)


def _overlap(cuts: PriceCuts, series: np.ndarray, start: Floats, end: Floats) -> Flags:
    """The cuts during which a listed promotion of the same series ran, and so explains them."""

    def before(times: Floats, limits: Ints, side: Literal["left", "right"]) -> np.ndarray:
        # Complex numbers sort by series and then by time.
        return np.searchsorted(np.sort(series + 1j * times), cuts.series + 1j * limits, side)

    return before(start, cuts.end, "left") > before(end, cuts.start, "right")
