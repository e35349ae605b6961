"""Keep a purchase order that has arrived from passing for an open one."""

import re
from functools import partial

import polars as pl

from restock.errors import InputError
from restock.ingest.columns.headers import fold
from restock.ingest.columns.layout import Layout
from restock.ingest.tally import Tally
from restock.ingest.values.distinct import spread
from restock.ingest.values.flags import flag

# The columns that can say, without a date, that an order has come.
MARKS = ("status", "second_status", "is_received")
_CLOSED = re.compile(
    r"(fully)?(received|delivered|closed|completed?|done|fulfilled)|tobill"
    r"|(recu|livre|cloture|termine)e?|geliefert|erhalten|erledigt|abgeschlossen"
    r"|(recibid|entregad|cerrad|completad)[oa]"
)
_PROMISED_OR_ACTUAL = re.compile(
    r"(delivery|arrival)date|date\w*livraison|lieferdatum|fecha(de)?entrega"
)
_LONGEST_SPAN_OF_OPEN_ORDERS = 180


def open_or_received(
    frame: pl.DataFrame, layout: Layout, tally: Tally, named: bool
) -> pl.DataFrame:
    """Without a date of receipt, an order is open only for what has not come.

    `named` says that the user chose the column of `expected_on`.
    """
    dated = "received_on" in frame.columns
    undated = frame["received_on"].is_null() if dated else pl.repeat(True, len(frame), eager=True)
    marks = [
        spread(frame[field].cast(pl.String), partial(_says_closed, field), pl.Boolean)
        for field in MARKS
        if field in frame.columns
    ]
    closed = pl.any_horizontal(False, *marks)
    if (left := _still_to_come(frame, layout)) is not None:
        closed |= left <= 0
        if frame.filter(~undated, left > 0, left < pl.col("quantity")).height:
            tally.warn(
                "Some orders have a date of receipt, but only part has come. They count as "
                "received: to count the rest as on order, give it a row without that date."
            )
        frame = frame.with_columns(
            quantity=pl.when(undated & (left > 0)).then(left).otherwise("quantity")
        )
    frame = tally.set_aside_where(frame, undated & closed, "received or closed, on an unknown date")
    if not dated and not named and not marks:
        _check_delivery_dates(frame, layout, tally)
    return frame.drop(*MARKS, "received_quantity", "open_quantity", strict=False)


def _says_closed(field: str, text: str) -> bool:
    if field == "is_received":
        return bool(flag(text))
    return bool(_CLOSED.fullmatch(fold(text)))


def _still_to_come(frame: pl.DataFrame, layout: Layout) -> pl.Series | None:
    left = None
    if "received_quantity" in frame.columns:
        is_net = re.search("open|outstanding|remaining|offen", fold(layout.title("quantity")))
        left = frame["quantity"] - (0 if is_net else frame["received_quantity"].fill_null(0))
    if "open_quantity" in frame.columns:
        return frame["open_quantity"].fill_null(frame["quantity"] if left is None else left)
    return left


def _check_delivery_dates(frame: pl.DataFrame, layout: Layout, tally: Tally) -> None:
    title = layout.title("expected_on")
    if not _PROMISED_OR_ACTUAL.fullmatch(fold(title)):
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
