"""Order lines that leave the order's own fields blank after the first."""

import numpy as np
import polars as pl

from restock.ingest.fields import STATUSES
from restock.ingest.tally import Tally

_OF_THE_ORDER = (
    *("date", "time", "order", "customer", "location", "supplier", "ordered_on"),
    *(*STATUSES, "cancelled", "type", "is_return", "is_internal"),
)
_ANCHORS = ("date", "ordered_on", "supplier")
# One line of an order may have arrived and the next not, so a blank here can be meant.
_OF_ORDER_OR_LINE = ("expected_on", "received_on")


class Filler:
    """Copies an order's fields down to its later lines, across chunks."""

    def __init__(self, tally: Tally) -> None:
        self._tally = tally
        self._last: pl.DataFrame | None = None

    def apply(self, frame: pl.DataFrame) -> pl.DataFrame:
        last, fields = self._last, [name for name in _OF_THE_ORDER if name in frame.columns]
        gappy = [name for name in fields if frame[name].has_nulls()]
        if gappy and last is not None:
            frame = self._fill(_joined(last, frame), fields, gappy).slice(1)
        elif gappy:
            frame = self._fill(frame, fields, gappy)
        self._last = frame.tail(1) if frame.height else last
        return frame

    def _fill(self, frame: pl.DataFrame, fields: list[str], gappy: list[str]) -> pl.DataFrame:
        anchors = [name for name in _ANCHORS if name in fields]
        bare = pl.all_horizontal(pl.col(anchors).is_null()) if anchors else pl.lit(False)
        if "order" in fields and frame["order"].null_count() < frame.height:
            order = pl.col("order")
            if "order" in gappy:
                # A row with a customer of its own is another sale, that lacks its date.
                own = pl.col("customer").is_not_null() if "customer" in fields else pl.lit(False)
                continues = (order == order.forward_fill().shift()) | (
                    order.is_null() & bare & ~own
                )
            else:
                continues = order == order.shift()
            if "date" in fields:
                # Tills restart their numbers, and some put a 0 or a dash on every row.
                date = pl.col("date")
                continues &= date.is_null() | (date == date.forward_fill().shift())
        elif anchors and _is_outline(frame[anchors[0]], frame, fields):
            continues = bare & pl.col("item").is_not_null()
        else:
            return frame
        later = frame.select(continues.fill_null(False)).to_series()
        lacks = (pl.col(name).is_null() & pl.col(name).shift().is_not_null() for name in gappy)
        if not frame.select((pl.any_horizontal(lacks) & later).any()).item():
            return frame
        positions = np.arange(frame.height)
        first = frame.drop("item", "description", strict=False)[
            np.maximum.accumulate(np.where(later.to_numpy(), 0, positions))
        ]
        filled = {
            name: frame[name].zip_with(frame[name].is_not_null(), first[name]) for name in gappy
        }
        if set(anchors) & set(gappy) and (lines := frame.filter(later, bare)).height:
            self._tally.count("continue the order above them, and took its fields", lines.height)
            for name in set(_OF_ORDER_OR_LINE) & set(frame.columns):
                if lines[name].null_count() == lines.height:
                    filled[name] = frame[name].fill_null(first[name])
        return frame.with_columns(**filled)


def _joined(above: pl.DataFrame, frame: pl.DataFrame) -> pl.DataFrame:
    """One chunk may hold as text what another holds typed."""
    differing = [name for name in above.columns if above[name].dtype != frame.schema.get(name)]
    as_text = pl.selectors.by_name(differing, require_all=False).cast(pl.String)
    return pl.concat([above.with_columns(as_text), frame.with_columns(as_text)], how="diagonal")


def _is_outline(anchor: pl.Series, frame: pl.DataFrame, fields: list[str]) -> bool:
    """Without order numbers, blanks mean "as above" only if the file never repeats itself."""
    heads = frame.select(fields).filter(anchor.is_not_null())
    repeats = heads.select(pl.all_horizontal(pl.all().eq_missing(pl.all().shift())).any()).item()
    return (
        anchor.null_count() >= max(2, 0.3 * len(anchor)) and not repeats and anchor[0] is not None
    )
