"""Order lines as shop systems write them: packed into a cell, or with a name and no code."""

import re
from collections import defaultdict

import polars as pl

from restock.ingest.columns.exports import PACKED_LINE, Export
from restock.ingest.columns.layout import Layout
from restock.ingest.fields import VARIANTS
from restock.ingest.tally import Tally
from restock.ingest.values.distinct import distinct, spread
from restock.ingest.vocabulary import fold, means

# What tills and shops call the only variant of an item.
_NO_VARIANT = ["Regular", "Default Title"]


def unpack(frame: pl.DataFrame, layout: Layout) -> pl.DataFrame:
    """One row for each line that an order holds in its packed cells."""
    lines = _packed(layout).str.replace_all(r";\s*((?:id|name):)", "\n$1").str.split("\n")
    frame = frame.with_columns(packed=lines).explode("packed").drop(map(str, layout.packed))
    keys = {"item": "sku", "description": "name", "quantity": "quantity", "line_total": "total"}
    return frame.with_columns(
        pl.col("packed").str.extract(rf"(?:^|\|){key}:([^|]+)").str.strip_chars().alias(field)
        for field, key in keys.items()
    ).drop("packed")


def _packed(layout: Layout) -> pl.Expr:
    """All of an order's lines, each in the form name:Mug|quantity:2."""
    lines: dict[object, list[pl.Expr]] = defaultdict(list)
    for column in layout.packed:
        cell, title = pl.col(str(column)).cast(pl.String), fold(layout.header[column])
        if title == "products":
            return cell.str.replace_all(
                r"(?:^|, )(-?[\d.]+) ?× ?", "\nquantity:$1|name:"
            ).str.strip_chars()
        part = PACKED_LINE.fullmatch(title)
        if part and part[1]:
            lines[part[1]].append(f"{part[2]}:" + cell)
        else:
            lines[column].append(cell)
    joined = (pl.concat_str(parts, separator="|", ignore_nulls=True) for parts in lines.values())
    return pl.concat_str(
        [line.replace("", None) for line in joined], separator="\n", ignore_nulls=True
    )


class GroupFiller:
    """Copies what an export writes only on a product's first row down to its variants."""

    def __init__(self, layout: Layout) -> None:
        self._fields = layout.export.group if layout.export and "group" in layout.columns else ()
        self._last: pl.DataFrame | None = None

    def apply(self, frame: pl.DataFrame) -> pl.DataFrame:
        """The chunk with those fields filled in."""
        fields = [name for name in self._fields if name in frame.columns]
        if not fields or frame.is_empty():
            return frame
        rows = frame.select(pl.col("group", *fields).cast(pl.String))
        rows = rows if self._last is None else pl.concat([self._last, rows])
        rows = rows.with_columns(pl.col(fields).forward_fill().over("group"))
        self._last = rows.tail(1)
        return frame.with_columns(rows.tail(frame.height))


def name_items(frame: pl.DataFrame, layout: Layout, tally: Tally) -> pl.DataFrame:
    """Each variant is an item of its own, and in some exports one without a code goes by name."""
    export = layout.export
    if export:
        frame = _tidied(frame, export, tally)
    names = ("name", "description") if layout.names_stand_in else ("name",)
    field = next((name for name in names if name in frame.columns), None)
    if not field:
        return (
            frame.with_columns(item=_with_variant(frame, "item")) if "variant" in frame else frame
        )
    name = pl.col(field).cast(pl.String)
    if export and export.voided:
        frame = tally.set_aside_where(frame, name.str.contains(export.voided), "cancelled")
    item = pl.col("item").cast(pl.String)
    if layout.columns.get("item") == layout.columns.get(field, -1):
        item = pl.lit(None, pl.String)
    elif "variant" in frame and not (export and layout.names_stand_in):
        item = _with_variant(frame, "item")
    if layout.kind == "sales":
        uncoded = frame.select(pl.when(item.is_null()).then(name)).to_series()
        charges = [text for text in distinct(uncoded) if means(text, "charge")]
        is_charge = item.is_null() & name.is_in(charges)
        frame = tally.set_aside_where(frame, is_charge, "a charge, and not goods")
    named = frame.with_columns(item=pl.coalesce(item, _with_variant(frame, field)))
    if layout.kind == "items" and field == "name":
        named = named.with_columns(description=_with_variant(frame, field))
    by_name = frame["item"].null_count() - named["item"].null_count()
    tally.count("have no item code, and go by the item's name", by_name)
    if by_name and not export:
        tally.warn(f'Rows with nothing in "{layout.title("item")}" go by "{layout.title(field)}".')
    return named


def _tidied(frame: pl.DataFrame, export: Export, tally: Tally) -> pl.DataFrame:
    if export.listed_by in frame.columns:
        unlisted = pl.col(str(export.listed_by)).is_null()
        frame = tally.set_aside_where(frame, unlisted, "not a stocked item")
    for field in export.only.keys() & {*frame.columns}:
        texts = frame[field].cast(pl.String)
        others = [text for text in distinct(texts) if not re.fullmatch(export.only[field], text)]
        reasons = spread(texts, {text: f'a "{text}" row' for text in others}.get, pl.String)
        frame = tally.set_aside(frame, reasons)
    return frame.with_columns(
        pl.col(field).cast(pl.String).str.replace(pattern, "").replace("", None)
        for field, pattern in export.trim.items()
        if field in frame.columns
    )


def _with_variant(frame: pl.DataFrame, field: str) -> pl.Expr:
    """The name as Shopify writes it on an order: Mug - Blue / Large."""
    name = pl.col(field).cast(pl.String)
    parts = [
        pl.col(part).cast(pl.String).replace(_NO_VARIANT, None)
        for part in VARIANTS
        if part in frame
    ]
    if not parts:
        return name
    variant = pl.concat_str(parts, separator=" / ", ignore_nulls=True).replace("", None)
    return pl.coalesce(pl.concat_str(name, variant, separator=" - "), name)
