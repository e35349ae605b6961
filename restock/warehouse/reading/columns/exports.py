"""The sales exports of well-known systems: how each is recognised, and where it is unusual."""

import re
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import polars as pl

from restock.warehouse.reading.columns.headers import fold
from restock.warehouse.reading.tally import Tally
from restock.warehouse.reading.values.distinct import says_unknown, spread
from restock.warehouse.reading.values.flags import flag

# WooCommerce plug-ins pack an order's line into one cell: name:Mug|sku:M1|quantity:2|total:9.00
PACKED_LINE = re.compile(r"lineitem(s|\d+)")


class Export(NamedTuple):
    name: str
    # Patterns that must each match a folded header.
    signature: tuple[str, ...]
    # Folded headers that mean something else here than their usual names say, best first.
    columns: Mapping[str, str]
    # Statuses that are no sale here, beyond those that are none anywhere.
    unsold: str = ""
    # An item without a code goes by its name.
    names_stand_in: bool = False


_QUICKBOOKS = {
    "item": "sku productservice productservicefullname item",
    "order": "num no",
    "price": "salesprice rate",
}
_EXPORTS = (
    Export(
        "Shopify",
        ("lineitemquantity", "lineitem(name|sku)"),
        {"order": "name", "date": "createdat", "customer": "email billingname"},
        "refunded expired",
        names_stand_in=True,
    ),
    Export(
        "Square",
        ("pricepointname", "qty"),
        {"variant": "pricepointname", "line_total": "grosssales", "order": "transactionid"},
        names_stand_in=True,
    ),
    Export(
        "WooCommerce",
        (r"quantityrefund|itemcost|lineitem(s|\d+)|itemsku", "orderstatus|status"),
        {
            "item": "sku itemsku itemname name",
            "description": "itemname name",
            "price": "itemcost itemprice",
            "customer": "emailbilling billingemail customeremail",
        },
        "refunded",
        names_stand_in=True,
    ),
    Export(
        "Odoo",
        (r"orderreference|orderref|orderlines?product\w*|invoicelines?(ids)?product\w*",),
        {"order": "orderreference orderref number name", "date": "orderdate invoicebilldate"},
        "sent",
    ),
    Export(
        "ERPNext",
        (r"item(code)?(items|sales\w+item)|stockqty", r"\w+(items|sales\w+item)|postingdate"),
        {
            "order": "id name invoice",
            "price": "rate rateitems ratesalesinvoiceitem ratesalesorderitem",
            "quantity": "stockqty qtyasperstockuomitems qtyinstockuomitems",
        },
    ),
    Export(
        "QuickBooks",
        ("transactiontype", "num|no", "qty|quantity", "salesprice|balance|memodescription|amount"),
        _QUICKBOOKS | {"customer": "customer customerfullname name", "location": "location"},
    ),
    Export(
        "QuickBooks Desktop",
        ("type", "num", "qty", "salesprice|balance|memo|amount"),
        _QUICKBOOKS | {"type": "type", "customer": "name", "description": "itemdescription memo"},
    ),
)

_CANCELLED = re.compile(r"(wc|order)?(cancel|void|annul|stornier|storno|abgebroch|anulad)\w*")
_UNCONFIRMED = re.compile(
    r"(wc)?((checkout|auto)?draft|quotation(sent)?|quote|rfq(sent)?|failed|trash|deleted|rejected"
    r"|brouillon|devis(envoye)?|echouee|entwurf|angebot(gesendet)?|fehlgeschlagen"
    r"|borrador|presupuesto(enviado)?|cotizacion|fallido)"
)
_NOT_SALES = ("estimate", "quote", "transfer", "stocktransfer", "adjustment", "stockadjustment")
_NOT_SALES_IN_BOOKS = ("payment", "salesorder", "deposit", "journalentry", "journal", "bill")
_RETURN = re.compile(
    r"refund(receipt)?|credit(memo|note)|(sales)?return|gutschrift|avoir|retoure?|devolucion"
)
_MINUS = r"^\s*[-−(]|-\s*$"


def recognise(header: Sequence[str]) -> Export | None:
    folded = [fold(cell) for cell in header]
    for export in _EXPORTS:
        if all(any(re.fullmatch(sign, cell) for cell in folded) for sign in export.signature):
            return export
    return None


def columns_of(export: Export, header: Sequence[str]) -> dict[str, int]:
    folded = [fold(cell) for cell in header]
    return {
        field: found[0]
        for field, names in export.columns.items()
        if (found := [folded.index(name) for name in names.split() if name in folded])
    }


def unpack_lines(frame: pl.DataFrame, packed: Sequence[int]) -> pl.DataFrame:
    """One row for each line that an order holds in its packed cells."""
    cells = pl.concat_str([pl.col(str(c)) for c in packed], separator=";", ignore_nulls=True)
    lines = cells.str.replace_all(r";\s*((?:id|name):)", "\n$1").str.split("\n")
    frame = frame.with_columns(packed=lines).explode("packed").drop(map(str, packed))
    keys = {"item": "sku", "description": "name", "quantity": "quantity", "line_total": "total"}
    return frame.with_columns(
        pl.col("packed").str.extract(rf"(?:^|\|){key}:([^|]+)").str.strip_chars().alias(field)
        for field, key in keys.items()
    ).drop("packed")


def adjust(frame: pl.DataFrame, export: Export | None, header: str, tally: Tally) -> pl.DataFrame:
    """Leave out what was cancelled or never sold, and name items that have no code.

    `header` is that of the payment column.
    """
    for field in ("cancelled", "status", "payment", "type"):
        if field in frame.columns:
            reasons = spread(
                frame[field].cast(pl.String),
                lambda text, field=field: _why_left_out(text, field, export, header),  # type: ignore[misc]
                pl.String,
            )
            if export is None and "quantity" in frame.columns and "ordered_on" not in frame.columns:
                # A negative line marked as cancelled undoes an earlier line, and so must stay.
                undoes = frame["quantity"].cast(pl.String).str.contains(_MINUS).fill_null(False)
                reasons = reasons.set(undoes, None)
            frame = tally.set_aside(frame, reasons)
    if export and export.names_stand_in and "description" in frame.columns:
        name = pl.col("description")
        if "variant" in frame.columns:
            frame = tally.set_aside(frame, _custom_amounts(frame))
            variant = pl.col("variant").cast(pl.String).replace("Regular", None)
            name = pl.concat_str(name, variant, separator=" - ", ignore_nulls=True).replace(
                "", None
            )
        tally.count("have no item code, and go by the item's name", frame["item"].null_count())
        frame = frame.with_columns(item=pl.coalesce(pl.col("item").cast(pl.String), name))
    if export and export.name == "QuickBooks Desktop":
        frame = frame.with_columns(pl.col("item").cast(pl.String).str.replace(r" \(.*\)$", ""))
    return frame


def is_return(kinds: pl.Series) -> pl.Series:
    """Some systems write a refund's quantity without its sign."""
    found = spread(kinds.cast(pl.String), lambda t: bool(_RETURN.fullmatch(fold(t))), pl.Boolean)
    return found.fill_null(False)


def _why_left_out(text: str, field: str, export: Export | None, header: str) -> str | None:
    word = fold(text)
    if field == "cancelled":
        marked = flag(text, "perishable")
        no = marked is False or says_unknown(text) or not word.strip("0")
        return None if no else "cancelled"
    if field == "payment" and fold(header) == "docstatus":
        word = {"0": "draft", "2": "cancelled"}.get(word, word)
    if _CANCELLED.fullmatch(word):
        return "cancelled"
    if field == "type":
        books = export and export.name.startswith("QuickBooks")
        return (
            f'not a sale ("{text}")'
            if word in _NOT_SALES + _NOT_SALES_IN_BOOKS * bool(books)
            else None
        )
    unsold = export.unsold.split() if export else ()
    if _UNCONFIRMED.fullmatch(word) or word.removeprefix("wc") in unsold:
        return f'status "{text}"'
    return None


def _custom_amounts(frame: pl.DataFrame) -> pl.Series:
    """Square lists a sum keyed in at the till as if it were an item."""
    keyed = pl.col("description").cast(pl.String) == "Custom Amount"
    return frame.select(pl.when(keyed).then(pl.lit("an amount without an item"))).to_series()
