"""Leave out the rows that were cancelled, or that record something other than a sale."""

from collections.abc import Sequence
from functools import partial

import polars as pl

from restock.errors import InputError
from restock.ingest.columns.layout import Layout, listing
from restock.ingest.fields import STATUSES, TYPES
from restock.ingest.tally import Tally
from restock.ingest.values.distinct import distinct, says_unknown, spread
from restock.ingest.values.flags import flag
from restock.ingest.values.numbers import number
from restock.ingest.vocabulary import fold, meaning, means

_STATUSES = ("cancelled", "unconfirmed", "returned", "closed", "partial", "standing", "sale")
_NOT_FROM_STOCK = {
    "no_sale": 'not a sale ("{}")',
    "drop_ship": "shipped by the supplier",
    "not_goods": 'not goods ("{}")',
}
_TYPES = ("cancelled", "sale", "returned", "purchase", "tender", "goods", *_NOT_FROM_STOCK)
_FLAGS = {"drop_ship": "shipped by the supplier", "is_internal": "a move inside the business"}
_MINUS = r"^\s*[-−(]|-\s*$"
# Above this, a number under "Cancelled" is a spreadsheet's date.
_MOST_CANCELLED = 30_000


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
            return _tracked(frame, tally) if layout.kind == "stock" else frame
        if "cancelled" in frame.columns and "quantity" in frame.columns:
            self._cancels_units |= _are_counts(frame["cancelled"])
            if self._cancels_units:
                frame = frame.drop("cancelled_quantity", strict=False)
                frame = frame.rename({"cancelled": "cancelled_quantity"})
        for field in ("cancelled", *_FLAGS, *STATUSES, *TYPES):
            if field in frame.columns:
                frame = tally.set_aside(frame, self._reasons(frame, field))
        if layout.kind == "sales":
            _warn_of_returned(frame, layout, tally)
        return frame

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
            warn_of_unknown(texts.filter(reasons.is_null()), _STATUSES, layout, self._tally)
        if layout.export is None and layout.kind == "sales":
            # A negative line marked as cancelled undoes an earlier line, and so must stay.
            negative = frame["quantity"].cast(pl.String).str.contains(_MINUS)
            cancelled = (reasons == "cancelled").fill_null(False)
            if (undoing := (negative & cancelled).fill_null(False)).any():
                return reasons.set(undoing & ~_has_cancelled_twin(frame, cancelled, undoing), None)
        return reasons

    def _by_type(self, texts: pl.Series) -> pl.Series:
        layout = self._layout
        if layout.kind != "sales":
            why = _FLAGS["drop_ship"]
            return spread(texts, lambda text: why if means(text, "drop_ship") else None, pl.String)
        self._types_met |= {meaning(text, *_TYPES) for text in distinct(texts)}
        reasons = spread(texts, partial(self._why_no_sale, texts.name), pl.String)
        warn_of_unknown(texts, _TYPES, layout, self._tally, among=reasons.is_null())
        return reasons

    def _why_no_sale(self, field: str, text: str) -> str | None:
        export, found = self._layout.export, meaning(text, *_TYPES)
        if found == "cancelled":
            return found
        if fold(text) == "transfer" and "tender" in self._types_met:
            return None  # Beside cash and cards, it is a way to pay.
        is_entry = export and export.is_ledger and means(text, "ledger_entry")
        if is_entry or (found == "purchase" and not self._purchases_are_sales(field, text)):
            found = "no_sale"
        return _NOT_FROM_STOCK[found].format(text) if found in _NOT_FROM_STOCK else None

    def _purchases_are_sales(self, field: str, text: str) -> bool:
        """A till may call a sale a purchase, as its customer would."""
        if self._types_met & {"sale", "no_sale"}:
            return False
        if self._types_met & {"returned", "tender"} or "customer" in self._layout.columns:
            return True
        raise InputError(
            f'{self._tally.name}: "{self._layout.title(field)}" calls the rows "{text}", '
            "and none a sale.",
            "If they are what you bought, load them as orders. If they are what customers bought, "
            f"pass --column sales.{field}=none.",
        )


def warn_of_unknown(
    cells: pl.Series,
    meanings: Sequence[str],
    layout: Layout,
    tally: Tally,
    outcome: str = "count like any other",
    among: pl.Series | None = None,
) -> None:
    """Name the words of a status column that restock does not know, `among` some of its rows.

    "Type" or "State" may hold anything, so such a column must have a known word to be a status.
    """
    title, texts = layout.title(cells.name), cells.cast(pl.String)
    is_status = any(meaning(text, *meanings) not in (None, "not_goods") for text in distinct(texts))
    if fold(title) == "docstatus" or (means(title, "generic") and not is_status):
        return
    words = distinct(texts if among is None else texts.filter(among))
    if unknown := sorted(w for w in words if not meaning(w, *meanings) and not says_unknown(w)):
        tally.warn(
            f'restock does not know {listing(unknown, 5)} under "{title}". '
            f"Such rows {outcome}: if they should not, remove them."
        )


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


def _tracked(frame: pl.DataFrame, tally: Tally) -> pl.DataFrame:
    if frame["on_hand"].dtype == pl.String:
        untracked = spread(frame["on_hand"], partial(means, meaning="untracked"), pl.Boolean)
        frame = tally.set_aside_where(frame, pl.lit(untracked), "not stocked")
    if "tracked" in frame.columns and frame["tracked"].count():
        frame = tally.set_aside_where(frame, pl.col("tracked").is_null(), "not stocked")
    return frame


def _are_counts(cells: pl.Series) -> bool:
    """Whether a column called "Cancelled" holds how many were, rather than a yes or a date."""
    texts = [text for text in distinct(cells.cast(pl.String)) if not says_unknown(text)]
    values = [number(text).value(".") for text in texts]
    sizes = [abs(value) for value in values if value is not None]
    return len(sizes) == len(values) and 1 < max(sizes, default=0) < _MOST_CANCELLED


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
