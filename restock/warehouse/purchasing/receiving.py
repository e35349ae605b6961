"""Record that approved lines came, or will not."""

from collections.abc import Mapping
from datetime import date

import polars as pl

from restock.errors import InputError
from restock.warehouse import queries, vintages
from restock.warehouse.keys import key_of
from restock.warehouse.purchasing import events, orders
from restock.warehouse.purchasing.advice import Names, is_named
from restock.warehouse.purchasing.events import TOLERANCE
from restock.warehouse.queries import Connection

Quantities = Mapping[str, float | None]
"""Units by item. None stands for all that is left of the item, and no item for the whole order."""

_UNITS, _OPEN = pl.col("units"), pl.col("outstanding")
_LAST_INFERENCE = """
    SELECT line_id, max(date) AS seen_on, max(load_id) AS load_id FROM _store.purchase_events
    WHERE kind = 'inferred' AND quantity > 0 AND line_id IN (SELECT line_id FROM lines)
    GROUP BY line_id
"""


def receive(con: Connection, code: str, given: Quantities, on: date | None = None) -> pl.DataFrame:
    """Record a delivery. Returns its lines as they stood, with `units` and `known`.

    `known` is the part that a count had already shown, which is not added to the stock again.
    """
    lines = _chosen(con, code, given, _OPEN + pl.col("inferred"), "receive")
    day = _receipt_date(con, lines, on)
    # Exactly what is still open is the rest of the order, rather than the part that was inferred.
    is_rest = (_UNITS - _OPEN).abs() < TOLERANCE
    known = pl.when(is_rest).then(0.0).otherwise(pl.min_horizontal(_UNITS, "inferred"))
    lines = lines.with_columns(known=known)
    _settle_inferences(con, lines)
    # A receipt entered on the day of the order, with no date given, says nothing of the lead time.
    is_timed = pl.lit(on is not None) | (pl.col("ordered_on") < day)
    new = lines.select("line_id", quantity=_UNITS - pl.col("known"), date=day, is_timed=is_timed)
    events.record(con, "received", new.filter(pl.col("quantity") > TOLERANCE))
    _confirm(con, lines.filter(pl.col("known") > 0), on)
    return lines


def cancel(con: Connection, code: str, given: Quantities) -> pl.DataFrame:
    """Cancel what is still open. Returns the lines as they stood, with `units`."""
    lines = _chosen(con, code, given, _OPEN, "cancel")
    for line in lines.filter(_UNITS > _OPEN + TOLERANCE).iter_rows(named=True):
        raise InputError(
            f"{code} has only {line['outstanding']:,g} of {line['item']} open.",
            "Cancel that many or fewer. Nothing was changed.",
        )
    _record_cancelled(con, lines)
    return lines


def cancel_named(con: Connection, names: Names) -> pl.DataFrame:
    """Cancel the open lines of every order, or those of some items, locations or suppliers."""
    lines = orders.lines(con)
    chosen = is_named(lines, names, "No line that is approved or marked as ordered has")
    lines = lines.filter(chosen).with_columns(units=_OPEN)
    _record_cancelled(con, lines)
    return lines


def _record_cancelled(con: Connection, lines: pl.DataFrame) -> None:
    _settle_inferences(con, lines)
    events.record(con, "cancelled", lines.select("line_id", quantity=_UNITS))


def _chosen(
    con: Connection, code: str, given: Quantities, left: pl.Expr, verb: str
) -> pl.DataFrame:
    """The lines meant, with their `units`. An item may also be named by its supplier's code."""
    lines = orders.lines(con, [code]).with_columns(units=left)
    if given:
        lines = _named(lines, given, code)
    closed = pl.col("is_listed") | (left <= TOLERANCE)
    refused = lines.filter(closed)
    if len(refused) == len(lines) or (given and len(refused)):
        line = refused.row(0, named=True)
        what = f"{line['item']} on {code}" if given else code
        if line["is_listed"]:
            raise InputError(
                f"An orders file has taken the place of {what}.",
                f"So {verb} it where that file is made, and load it again. Nothing was changed.",
            )
        state = "received" if line["received"] else "cancelled"
        raise InputError(
            f"There is nothing left to {verb} of {what}: it was {state}.",
            f"See it with: restock orders {code}. Nothing was changed.",
        )
    return lines.filter(~closed)


def _named(lines: pl.DataFrame, given: Quantities, code: str) -> pl.DataFrame:
    asked = pl.DataFrame(
        {"name": list(given), "asked": list(given.values())},
        {"name": pl.String, "asked": pl.Float64},
    )
    if len(asked.filter(pl.col("asked").is_finite().not_() | (pl.col("asked") <= 0))):
        raise InputError("A quantity must be above zero.", "Nothing was changed.")
    aliases = pl.concat(
        lines.select("item", key=key_of(pl.col(name))) for name in ("item", "supplier_item")
    ).unique("key", keep="first", maintain_order=True)
    asked = asked.with_columns(key=key_of(pl.col("name"))).join(aliases, "key", "left")
    is_named(
        lines, {"item": asked.filter(pl.col("item").is_null())["name"].to_list()}, f"{code} lacks"
    )
    if asked["item"].is_duplicated().any():
        raise InputError("An item is named twice.", "Give its total once. Nothing was changed.")
    named = lines.join(asked.select("item", "asked"), "item", maintain_order="left")
    return named.with_columns(units=pl.coalesce("asked", "units")).drop("asked")


def _receipt_date(con: Connection, lines: pl.DataFrame, on: date | None) -> date:
    ordered_on = lines.select(pl.col("ordered_on").min()).item()
    today = max(events.today(con, vintages.last_sales_date(con))[0], ordered_on)
    if on and not min(ordered_on, date.today()) <= on <= max(today, date.today()):
        when = f"before the order's date, {ordered_on}" if on < ordered_on else "in the future"
        raise InputError(f"A delivery on {on} would be {when}.", "Nothing was changed.")
    return on or today


def _settle_inferences(con: Connection, lines: pl.DataFrame) -> None:
    """A person has acted on what was inferred of these lines, so later files may not retract it."""
    query = """
        UPDATE _store.purchase_events SET is_final = true
        WHERE kind = 'inferred' AND line_id IN (SELECT line_id FROM lines)
    """
    queries.value(con, query, lines=lines.select("line_id"))


def _confirm(con: Connection, lines: pl.DataFrame, on: date | None) -> None:
    """Replace inferred receipts by recorded ones, placed before the count that showed them."""
    seen = lines.join(queries.frame(con, _LAST_INFERENCE, lines=lines.select("line_id")), "line_id")
    timing = {"date": pl.min_horizontal("seen_on", pl.lit(on)), "after_load": pl.col("load_id") - 1}
    events.record(
        con,
        "inferred",
        seen.select("line_id", "load_id", **timing, quantity=-pl.col("known"), is_final=True),
    )
    events.record(
        con, "received", seen.select("line_id", **timing, quantity="known", is_timed=on is not None)
    )
