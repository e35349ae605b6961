"""Leave out the rows that were cancelled, or that record something other than a sale."""

import re
from functools import partial

import polars as pl

from restock.ingest.columns.headers import fold
from restock.ingest.columns.layout import Layout
from restock.ingest.fields import STATUSES, TYPES
from restock.ingest.tally import Tally
from restock.ingest.values.distinct import distinct, says_unknown, spread
from restock.ingest.values.flags import flag

_CANCELLED = re.compile(r"(wc|order)?(cancel|void|annul|stornier|storno|abgebroch|anulad)\w*")
_UNCONFIRMED = re.compile(
    r"(wc)?((checkout|auto)?draft|quotation(sent)?|quote|rfq(sent)?|failed|trash|deleted|rejected"
    r"|brouillon|devis(envoye)?|echouee|entwurf|angebot(gesendet)?|fehlgeschlagen"
    r"|borrador|presupuesto(enviado)?|cotizacion|fallido)"
)
_NOT_SALES = re.compile(
    r"estimate|quote|quotation|(stock|inventory(qty)?)?(transfer|adjust(ment)?)|glaccount"
    r"|purchaseorder|inventorystartingvalue|angebot|devis|presupuesto"
)
_NOT_SALES_IN_BOOKS = ("payment", "salesorder", "deposit", "journalentry", "journal", "bill")
# A till may call a sale a purchase, so these count only beside rows that are called sales.
_MOVEMENTS = re.compile(
    r"purchase|goods(receipt|in)|receiv(ed|ing)|restock|wast(e|age)|scrap|writeoff|shrink(age)?"
    r"|damaged?|stock(take|count)|(positive|negative)adjmt|transfer(in|out)|output"
    r"|einkauf|wareneingang|inventur|umlagerung|achat|inventaire|transfert|compra|ajuste|traspaso"
)
_SALES = ("sale", "sales", "sold", "verkauf", "vente", "venta")
# Beside these, a transfer is a way to pay.
_TENDERS = ("cash", "card", "creditcard", "debitcard", "cheque", "paypal")
_RETURN = re.compile(
    r"refund(receipt|ed)?|(sales?|customer)?(credit(memo|note)|return(ed)?)"
    r"|gutschrift|ruckgabe|avoir|retoure?|devolucion"
    r"|ruckerstattet|remboursee?|reembolsado"
)
_MINUS = r"^\s*[-−(]|-\s*$"
_UNSTOCKED = r"(?i)^(?:not (?:stocked|tracked)|untracked)$"


def leave_out(frame: pl.DataFrame, layout: Layout, tally: Tally) -> pl.DataFrame:
    """The rows that stand."""
    if "on_hand" in frame.columns and frame["on_hand"].dtype == pl.String:
        unstocked = pl.col("on_hand").str.contains(_UNSTOCKED)
        frame = tally.set_aside_where(frame, unstocked, "not stocked")
    if layout.kind == "stock":
        return frame
    for field in ("cancelled", *STATUSES, *TYPES):
        if field in frame.columns:
            frame = tally.set_aside(frame, _reasons(frame, field, layout))
    if layout.kind == "sales":
        _warn_of_returned(frame, layout, tally)
    return frame


def leave_out_non_lines(frame: pl.DataFrame, layout: Layout, tally: Tally) -> pl.DataFrame:
    """Exports mix notes, payments, fees and the order's own row in with its lines."""
    if not (frame["item"].has_nulls() or frame["quantity"].has_nulls()):
        return frame
    # With no whole line at all, a wrong column was taken, and the rejects will say so.
    if frame.drop_nulls(["item", "quantity"]).is_empty():
        return frame
    no_item, no_quantity = pl.col("item").is_null(), pl.col("quantity").is_null()
    other = no_item & (no_quantity | pl.col("quantity").cast(pl.String).str.contains("^[0.,]+$"))
    if layout.export and layout.export.name.startswith("QuickBooks"):
        other |= no_item | no_quantity
    for field in {*TYPES} & {*frame.columns}:
        other |= no_item.all().over(field) & pl.col(field).is_not_null()
    return tally.set_aside_where(frame, other, "not a line with an item and a quantity")


def are_returns(frame: pl.DataFrame) -> pl.Series | None:
    """Some systems write a refund's quantity without its sign."""
    marks = [
        spread(frame[field].cast(pl.String), partial(_says_return, field), pl.Boolean)
        for field in (*TYPES, "is_return")
        if field in frame.columns
    ]
    return pl.select(pl.any_horizontal(marks).fill_null(False)).to_series() if marks else None


def _says_return(field: str, text: str) -> bool:
    if field == "is_return":
        return bool(flag(text))
    return bool(_RETURN.fullmatch(fold(text)))


def _reasons(frame: pl.DataFrame, field: str, layout: Layout) -> pl.Series:
    texts = frame[field].cast(pl.String)
    if field in TYPES:
        beside_sales = any(fold(text) in _SALES for text in distinct(texts))
        reasons = spread(texts, partial(_why_no_sale, layout, beside_sales), pl.String)
        if any(fold(text) in _TENDERS for text in distinct(texts)):
            reasons = reasons.set((texts.str.to_lowercase() == "transfer").fill_null(False), None)
    elif field == "cancelled":
        reasons = spread(texts, _why_cancelled, pl.String)
    else:
        reasons = spread(texts, partial(_why_unconfirmed, layout, field), pl.String)
    if layout.export is None and layout.kind == "sales":
        # A negative line marked as cancelled undoes an earlier line, and so must stay.
        negative = frame["quantity"].cast(pl.String).str.contains(_MINUS)
        cancelled = (reasons == "cancelled").fill_null(False)
        if (undoing := (negative & cancelled).fill_null(False)).any():
            return reasons.set(undoing & ~_has_cancelled_twin(frame, cancelled, undoing), None)
    return reasons


def _has_cancelled_twin(frame: pl.DataFrame, cancelled: pl.Series, undoing: pl.Series) -> pl.Series:
    """Whether the line that a row undoes is marked as cancelled too, so that both must go."""
    size = pl.col("quantity").cast(pl.String).str.replace_all(r"[-−()\s]", "")
    keys = [name for name in ("item", "location", "customer") if name in frame.columns]
    rows = frame.select(*keys, size, is_undone=cancelled & ~undoing)
    return rows.select(pl.col("is_undone").any().over(*keys, "quantity")).to_series()


def _why_cancelled(text: str) -> str | None:
    no = flag(text) is False or says_unknown(text) or not fold(text).strip("0")
    return None if no else "cancelled"


def _why_no_sale(layout: Layout, beside_sales: bool, text: str) -> str | None:
    word = fold(text)
    if _CANCELLED.fullmatch(word):
        return "cancelled"
    in_books = layout.export and layout.export.name.startswith("QuickBooks")
    is_other = (
        _NOT_SALES.fullmatch(word)
        or (in_books and word in _NOT_SALES_IN_BOOKS)
        or (beside_sales and _MOVEMENTS.fullmatch(word))
    )
    return f'not a sale ("{text}")' if is_other else None


def _why_unconfirmed(layout: Layout, field: str, text: str) -> str | None:
    word = fold(text)
    if fold(layout.title(field)) == "docstatus":
        word = {"0": "draft", "2": "cancelled"}.get(word, word)
    if _CANCELLED.fullmatch(word):
        return "cancelled"
    unsold = layout.export.unsold.split() if layout.export else ()
    if _UNCONFIRMED.fullmatch(word) or word.removeprefix("wc") in unsold:
        return f'status "{text}"'
    return None


def _warn_of_returned(frame: pl.DataFrame, layout: Layout, tally: Tally) -> None:
    """Such a row may be the return itself, or a sale that came back later."""
    for field in (name for name in STATUSES if name in frame.columns):
        statuses = frame[field].cast(pl.String)
        for text in sorted(text for text in distinct(statuses) if _RETURN.fullmatch(fold(text))):
            quantities = frame["quantity"].filter(statuses == text).cast(pl.String)
            if not quantities.str.contains(_MINUS).any():
                tally.warn(
                    f'Rows with "{text}" under "{layout.title(field)}" count as sales, '
                    "as their quantities are positive. If they are not, remove them."
                )
