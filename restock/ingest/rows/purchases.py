"""Keep a purchase order that has arrived from passing for an open one."""

from functools import partial

import polars as pl

from restock.errors import InputError
from restock.ingest.columns import headers
from restock.ingest.columns.layout import Layout
from restock.ingest.tally import Tally
from restock.ingest.values.distinct import spread
from restock.ingest.values.flags import flag
from restock.ingest.vocabulary import means

# The columns that can say, without a date, that an order has come.
MARKS = ("status", "second_status", "is_received")
_LONGEST_SPAN_OF_OPEN_ORDERS = 180
_WORKINGS = ("received_quantity", "open_quantity", "left", "is_open")


def open_or_received(
    frame: pl.DataFrame, layout: Layout, tally: Tally, named: bool
) -> pl.DataFrame:
    """An order is open only for what has not come. One that came in part gives two rows.

    `named` says that the user chose the column of `expected_on`.
    """
    dated = "received_on" in frame.columns
    undated = frame["received_on"].is_null() if dated else pl.repeat(True, len(frame), eager=True)
    closed = _says(frame, "closed")
    if (left := _still_to_come(frame, layout)) is None:
        if _says(frame, "partial").any():
            tally.warn(
                "Some orders have come in part, but no column says how much. They count in full, "
                "as open or, with a date of receipt, as received. Export the quantity received."
            )
    else:
        frame = frame.with_columns(left=left, is_open=undated & ~closed & (left > 0))
        rests = _rests(frame.filter(~undated & ~closed)) if dated else None
        came = pl.col("quantity") - pl.col("left")
        if "received_quantity" in frame.columns:
            came = pl.col("received_quantity").fill_null(came)
        in_part = pl.when(~undated & (came > 0) & (left > 0)).then(came).otherwise("quantity")
        closed |= left <= 0
        frame = frame.with_columns(quantity=pl.when("is_open").then("left").otherwise(in_part))
    frame = tally.set_aside_where(frame, undated & closed, "received or closed, on an unknown date")
    if left is not None and rests is not None and rests.height:
        tally.count("came in part, and leave the rest on order", rests.height)
        frame = pl.concat([frame, rests]).sort("line", maintain_order=True)
    if not dated and not named and not any(field in frame.columns for field in MARKS):
        _check_delivery_dates(frame, layout, tally)
    return frame.drop(*MARKS, *_WORKINGS, strict=False)


def still_wanted(frame: pl.DataFrame, layout: Layout, tally: Tally) -> pl.DataFrame:
    """What has yet to be sent of each customer's order."""
    is_sent = _says(frame, "closed") | _says(frame, "despatched")
    if (left := _still_to_come(frame, layout)) is not None:
        frame, is_sent = frame.with_columns(quantity=left), is_sent | (left <= 0)
    frame = tally.set_aside_where(frame, pl.lit(is_sent), "delivered or closed")
    return frame.drop(*MARKS, *_WORKINGS, strict=False)


def less_cancelled(frame: pl.DataFrame, tally: Tally) -> pl.DataFrame:
    """Each quantity without the part of it that was cancelled."""
    cancelled, quantity = pl.col("cancelled_quantity").fill_null(0), pl.col("quantity")
    frame = tally.set_aside_where(frame, (quantity > 0) & (cancelled >= quantity), "cancelled")
    tally.count("were cancelled in part", frame.filter(quantity > 0, cancelled > 0).height)
    rest = pl.when(quantity > 0).then(quantity - cancelled).otherwise(quantity)
    return frame.with_columns(quantity=rest).drop("cancelled_quantity")


def _says(frame: pl.DataFrame, state: str) -> pl.Series:
    """Whether any status of each row has this meaning."""

    def says(field: str, text: str) -> bool:
        return means(text, state) or (
            field == "is_received" and state == "closed" and bool(flag(text))
        )

    marks = [
        spread(frame[field].cast(pl.String), partial(says, field), pl.Boolean)
        for field in MARKS
        if field in frame.columns
    ]
    none = pl.repeat(False, frame.height, eager=True)
    return pl.select(pl.any_horizontal(none, *marks).fill_null(False)).to_series()


def _rests(receipts: pl.DataFrame) -> pl.DataFrame:
    """An open line for what has yet to come of each line that has a date of receipt.

    A file may repeat an order's line, with its full quantity, for each of its receipts.
    """
    left, quantity = pl.col("left"), pl.col("quantity")
    is_part = (left > 0) & (left < quantity)
    if "received_quantity" in receipts.columns:
        is_part = (left > 0) & (pl.col("received_quantity") > 0)
    parts = receipts.filter(is_part)
    if "order" in parts.columns:
        order = pl.col("order").cast(pl.String).fill_null(pl.format("line {}", "line"))
        line = [order, "item", "quantity", *({"location"} & {*parts.columns})]
        rest = (
            left.min() if "open_quantity" in parts else quantity.first() - (quantity - left).sum()
        )
        parts = parts.with_columns(left=rest.over(line)).filter(pl.struct(line).is_last_distinct())
    return parts.filter(left > 0).with_columns(quantity=left, received_on=pl.lit(None, pl.Date))


def _still_to_come(frame: pl.DataFrame, layout: Layout) -> pl.Series | None:
    left = None
    if "received_quantity" in frame.columns:
        is_net = headers.names("orders", "open_quantity", layout.title("quantity"))
        left = frame["quantity"] - (0 if is_net else frame["received_quantity"].fill_null(0))
    if "open_quantity" in frame.columns:
        return frame["open_quantity"].fill_null(frame["quantity"] if left is None else left)
    return left


def _check_delivery_dates(frame: pl.DataFrame, layout: Layout, tally: Tally) -> None:
    title = layout.title("expected_on")
    if not headers.names("orders", "received_on", title):
        return
    dates = pl.col("expected_on")
    span = frame.select((dates.max() - dates.min()).dt.total_days()).item() or 0
    if span > _LONGEST_SPAN_OF_OPEN_ORDERS:
        raise InputError(
            f'{tally.name}: cannot tell whether "{title}" says when orders are due or when '
            f"they came. Its dates span {span} days.",
            f'Pass --column "expected_on={title}" or --column "received_on={title}".',
        )
    tally.warn(
        f'"{title}" was taken as the date due, so every order counts as open. '
        f'If they have come, pass --column "received_on={title}".'
    )
