"""Order lines that leave the order's own fields blank after the first."""

import polars as pl

from restock.warehouse.reading.ledger import Ledger

_OF_THE_ORDER = (
    *("date", "time", "order", "customer", "location", "supplier", "ordered_on"),
    *("status", "payment", "cancelled", "type"),
)
# One line of an order may have arrived and the next not, so a blank here can be meant.
_OF_ORDER_OR_LINE = ("expected_on", "received_on")


class Filler:
    """Copies an order's fields down to its later lines, across chunks."""

    def __init__(self, ledger: Ledger) -> None:
        self._ledger = ledger
        self._last: pl.DataFrame | None = None

    def apply(self, frame: pl.DataFrame) -> pl.DataFrame:
        last, fields = self._last, [name for name in _OF_THE_ORDER if name in frame.columns]
        if frame.height and any(frame[name].has_nulls() for name in fields):
            if last is None:
                frame = self._fill(frame, fields)
            else:
                frame = self._fill(pl.concat([last, frame], how="diagonal_relaxed"), fields)[1:]
        self._last = frame.tail(1) if frame.height else last
        return frame

    def _fill(self, frame: pl.DataFrame, fields: list[str]) -> pl.DataFrame:
        anchors = [name for name in ("date", "ordered_on", "supplier") if name in fields]
        bare = pl.all_horizontal(pl.col(anchors).is_null()) if anchors else pl.lit(True)
        if "order" in fields and frame["order"].null_count() < frame.height:
            order = pl.col("order")
            above = order.forward_fill().shift()
            own = pl.col("customer").is_not_null() if "customer" in fields else pl.lit(False)
            continues = (order == above) | (order.is_null() & bare & ~own & above.is_not_null())
            if not anchors:
                continues = order == above
        elif anchors and _is_outline(frame[anchors[0]], frame, fields):
            continues = bare
        else:
            return frame
        later = frame.select(
            continues.fill_null(False) & pl.col("item").is_not_null()
            | (
                (pl.col("order") == pl.col("order").shift()).fill_null(False)
                if "order" in fields
                else False
            )
        ).to_series()
        lines = frame.filter(later)
        empty = [name for name in fields if lines[name].has_nulls()]
        if not empty:
            return frame
        stripped = lines.filter(bare)
        if anchors and stripped.height:
            self._ledger.count(
                "continue the order above them, and took its fields", stripped.height
            )
            empty += [
                name
                for name in _OF_ORDER_OR_LINE
                if name in frame.columns and stripped[name].null_count() == stripped.height
            ]
        first = frame.select(
            pl.when(~later).then(pl.int_range(pl.len())).forward_fill().fill_null(0)
        ).to_series()
        return frame.with_columns(
            frame[name].fill_null(frame[name].gather(first)) for name in empty
        )


def _is_outline(anchor: pl.Series, frame: pl.DataFrame, fields: list[str]) -> bool:
    """Without order numbers, blanks mean "as above" only if the file never repeats itself."""
    heads = frame.select(fields).filter(anchor.is_not_null())
    repeats = heads.select(pl.all_horizontal(pl.all().eq_missing(pl.all().shift())).any()).item()
    return (
        anchor.null_count() >= max(2, 0.3 * len(anchor)) and not repeats and anchor[0] is not None
    )
