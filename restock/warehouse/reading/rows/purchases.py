"""Keep a purchase order that has arrived from passing for an open one."""

import re

import polars as pl

from restock.errors import InputError
from restock.warehouse.reading.columns.headers import fold
from restock.warehouse.reading.columns.layout import Layout
from restock.warehouse.reading.tally import Tally
from restock.warehouse.reading.values.distinct import spread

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
    closed = pl.lit(False)
    if "status" in frame.columns:
        status = frame["status"].cast(pl.String)
        closed = pl.lit(spread(status, lambda t: bool(_CLOSED.fullmatch(fold(t))), pl.Boolean))
    if "received_quantity" in frame.columns:
        come, quantity = pl.col("received_quantity").fill_null(0), pl.col("quantity")
        remaining = re.search("open|outstanding|remaining|offen", fold(layout.title("quantity")))
        left = quantity if remaining else quantity - come
        closed |= left <= 0
        if frame.filter(~undated, come > 0, left > 0).height:
            tally.warn(
                "Some orders have a date of receipt, but only part has come. They count as "
                "received: to count the rest as on order, give it a row without that date."
            )
        frame = frame.with_columns(
            quantity=pl.when(undated & (left > 0)).then(left).otherwise(quantity), closed=closed
        )
        closed = pl.col("closed")
    reason = pl.when(undated & closed).then(pl.lit("received or closed, on an unknown date"))
    reasons = frame.select(reason).to_series()
    frame = tally.set_aside(frame.drop("closed", strict=False), reasons)
    if not dated and not named and "status" not in frame.columns:
        _check_delivery_dates(frame, layout, tally)
    return frame.drop("status", "received_quantity", strict=False)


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
