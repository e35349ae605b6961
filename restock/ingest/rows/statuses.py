"""Leave out the rows that were cancelled, or that record something other than a sale."""

from functools import partial

import polars as pl

from restock.errors import InputError
from restock.ingest.columns.layout import Layout
from restock.ingest.fields import STATUSES, TYPES
from restock.ingest.rows.wording import in_known_words
from restock.ingest.tally import Tally
from restock.ingest.values.distinct import distinct, says_unknown, spread
from restock.ingest.values.flags import flag
from restock.ingest.values.numbers import number
from restock.ingest.vocabulary import fold, meaning, means

_STATUSES = (
    *("cancelled", "unconfirmed", "returned", "partial", "closed", "despatched", "standing"),
    "sale",
)
_NOT_FROM_STOCK = {
    "internal": 'not a sale ("{}")',
    "no_sale": 'not a sale ("{}")',
    "drop_ship": "shipped by the supplier",
    "not_goods": 'not goods ("{}")',
}
_TYPES = (
    *("cancelled", "returned", "tender", *_NOT_FROM_STOCK, "purchase", "receipt", "sales_order"),
    *("invoice", "sale", "goods"),
)
# What each of these is, in a file that has one of the others: a receipt is then one of goods, and
# an order is invoiced later.
_NO_SALE_BESIDE = {"receipt": {"sale", "invoice"}, "sales_order": {"invoice"}}
_NO_ORDER = {
    "drop_ship": "shipped by the supplier",
    "returned": 'not an order ("{}")',
    "unconfirmed": 'not an order ("{}")',
}
_FLAGS = {"drop_ship": "shipped by the supplier", "is_internal": "a move inside the business"}
_MINUS = r"^\s*[-−(]|-\s*$"
# Above this, a number under "Cancelled" is a spreadsheet's date.
_MAX_CANCELLED = 30_000


class RowFilter:
    """Takes the rows that do not stand out of each chunk of one file."""

    def __init__(self, layout: Layout, tally: Tally) -> None:
        self._layout, self._tally = layout, tally
        self._types_met: set[str | None] = set()
        self._cancels_units = False

    def apply(self, frame: pl.DataFrame) -> pl.DataFrame:
        """The rows that stand."""
        layout, tally = self._layout, self._tally
        if layout.kind in ("stock", "items"):
            return _stocked(frame, tally) if layout.kind == "stock" else frame
        if "cancelled" in frame.columns and "quantity" in frame.columns:
            self._cancels_units |= _are_counts(frame["cancelled"])
            if self._cancels_units:
                frame = frame.drop("cancelled_quantity", strict=False)
                frame = frame.rename({"cancelled": "cancelled_quantity"})
        for field in ("cancelled", *_FLAGS, *STATUSES, *TYPES):
            if field in frame.columns and not (layout.export and field in layout.export.only):
                frame = frame.with_columns(self._in_known_words(frame[field]))
                frame = tally.set_aside(frame, self._reasons(frame, field))
        if layout.kind == "sales":
            _warn_of_returned(frame, layout, tally)
        return frame

    def _in_known_words(self, cells: pl.Series) -> pl.Series:
        layout, field = self._layout, cells.name
        if field in STATUSES and fold(layout.title(field)) != "docstatus":
            return in_known_words(cells, _STATUSES, layout, self._tally)
        if field in TYPES and layout.kind == "sales":
            return in_known_words(cells, (*_TYPES, "ledger_entry"), layout, self._tally)
        return cells

    def _reasons(self, frame: pl.DataFrame, field: str) -> pl.Series:
        layout, texts = self._layout, frame[field].cast(pl.String)
        if field in _FLAGS:
            return spread(texts, lambda text: _FLAGS[field] if flag(text) else None, pl.String)
        if field == "cancelled":
            reasons = spread(texts, _why_cancelled, pl.String)
        elif field in TYPES:
            reasons = self._by_type(texts)
        else:
            reasons = spread(texts, partial(_why_unconfirmed, layout, field), pl.String)
        if layout.export is None and layout.kind == "sales" and not layout.sales_are_negative:
            # A negative line marked as cancelled undoes an earlier line, and so must stay.
            negative = frame["quantity"].cast(pl.String).str.contains(_MINUS)
            cancelled = (reasons == "cancelled").fill_null(False)
            if (undoing := (negative & cancelled).fill_null(False)).any():
                return reasons.set(undoing & ~_has_cancelled_twin(frame, cancelled, undoing), None)
        return reasons

    def _by_type(self, texts: pl.Series) -> pl.Series:
        layout = self._layout
        if layout.kind != "sales":
            return spread(texts, _why_no_order, pl.String)
        self._types_met |= {meaning(text, *_TYPES) for text in distinct(texts)}
        return spread(texts, partial(self._why_no_sale, texts.name), pl.String)

    def _why_no_sale(self, field: str, text: str) -> str | None:
        export, found = self._layout.export, meaning(text, *_TYPES)
        if found == "cancelled":
            return found
        if fold(text) == "transfer" and "tender" in self._types_met:
            return None  # Beside cash and cards, it is a way to pay.
        is_entry = export and export.is_ledger and means(text, "ledger_entry")
        is_other = self._types_met & _NO_SALE_BESIDE.get(found or "", set())
        if (
            is_entry
            or is_other
            or (found == "purchase" and not self._purchases_are_sales(field, text))
        ):
            found = "no_sale"
        return _NOT_FROM_STOCK[found].format(text) if found in _NOT_FROM_STOCK else None

    def _purchases_are_sales(self, field: str, text: str) -> bool:
        """A till may call a sale a purchase, as its customer would."""
        if self._types_met & {"sale", "invoice", "no_sale", "internal"}:
            return False
        if self._types_met & {"returned", "tender"} or "customer" in self._layout.columns:
            return True
        raise InputError(
            f'{self._tally.name}: "{self._layout.title(field)}" calls the rows "{text}", '
            "and none a sale.",
            "If they are what you bought, load them as orders. If they are what customers bought, "
            f"pass --column sales.{field}=none.",
        )


def leave_out_marked(frame: pl.DataFrame, tally: Tally) -> pl.DataFrame:
    """The rows that no unused column calls an internal move or a drop shipment."""
    if "mark" not in frame.columns:
        return frame
    reasons = spread(frame["mark"], lambda text: f'marked "{text}"', pl.String)
    return tally.set_aside(frame.drop("mark"), reasons)


def leave_out_non_lines(frame: pl.DataFrame, layout: Layout, tally: Tally) -> pl.DataFrame:
    """Exports mix notes, payments, fees and the order's own row in with its lines."""
    if not (frame["item"].has_nulls() or frame["quantity"].has_nulls()):
        return frame
    # With no whole line at all, a wrong column was taken, and the rejects will say so.
    if frame.drop_nulls(["item", "quantity"]).is_empty():
        return frame
    no_item, no_quantity = pl.col("item").is_null(), pl.col("quantity").is_null()
    other = no_item & (no_quantity | pl.col("quantity").cast(pl.String).str.contains("^[0.,]+$"))
    if layout.export and layout.export.is_ledger:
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
    return bool(flag(text)) if field == "is_return" else means(text, "returned")


def _stocked(frame: pl.DataFrame, tally: Tally) -> pl.DataFrame:
    """A count may say that the item is not kept at its location, or is counted nowhere."""
    if frame["on_hand"].dtype != pl.String:
        return frame
    said = spread(frame["on_hand"], lambda text: meaning(text, "unstocked", "untracked"), pl.String)
    if (is_untracked := said == "untracked").any():
        frame = frame.with_columns(
            frame["on_hand"].set(is_untracked.fill_null(False), None),
            mark=pl.when(is_untracked).then("on_hand"),
        )
    return tally.set_aside_where(frame, pl.lit(said == "unstocked"), "not stocked")


def _why_no_order(text: str) -> str | None:
    found = meaning(text, *_NO_ORDER)
    return _NO_ORDER[found].format(text) if found else None


def _are_counts(cells: pl.Series) -> bool:
    """Whether a column called "Cancelled" holds how many were, rather than a yes or a date."""
    texts = [text for text in distinct(cells.cast(pl.String)) if not says_unknown(text)]
    values = [number(text).value(".") for text in texts]
    sizes = [abs(value) for value in values if value is not None]
    return len(sizes) == len(values) and 1 < max(sizes, default=0) < _MAX_CANCELLED


def _has_cancelled_twin(frame: pl.DataFrame, cancelled: pl.Series, undoing: pl.Series) -> pl.Series:
    """Whether the line that a row undoes is marked as cancelled too, so that both must go."""
    size = pl.col("quantity").cast(pl.String).str.replace_all(r"[-−()\s]", "")
    keys = [name for name in ("item", "location", "customer") if name in frame.columns]
    rows = frame.select(*keys, size, is_undone=cancelled & ~undoing)
    return rows.select(pl.col("is_undone").any().over(*keys, "quantity")).to_series()


def _why_cancelled(text: str) -> str | None:
    no = flag(text) is False or says_unknown(text) or not fold(text).strip("0")
    return None if no else "cancelled"


def _why_unconfirmed(layout: Layout, field: str, text: str) -> str | None:
    word = fold(text)
    if fold(layout.title(field)) == "docstatus":
        word = {"0": "draft", "2": "cancelled"}.get(word, word)
    if means(word, "cancelled"):
        return "cancelled"
    unsold = layout.export.unsold.split() if layout.export else ()
    if meaning(word, "unconfirmed", "drop_ship") or word.removeprefix("wc") in unsold:
        return f'status "{text}"'
    return None


def _warn_of_returned(frame: pl.DataFrame, layout: Layout, tally: Tally) -> None:
    """Such a row may be the return itself, or a sale that came back later."""
    for field in (name for name in STATUSES if name in frame.columns):
        statuses = frame[field].cast(pl.String)
        for text in sorted(text for text in distinct(statuses) if means(text, "returned")):
            quantities = frame["quantity"].filter(statuses == text).cast(pl.String)
            if not quantities.str.contains(_MINUS).any():
                tally.warn(
                    f'Rows with "{text}" under "{layout.title(field)}" count as sales, '
                    "as their quantities are positive. If they are not, remove them."
                )
