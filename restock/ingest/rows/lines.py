"""Order lines as shop systems write them: packed into a cell, or with a name and no code."""

from collections import defaultdict

import polars as pl

from restock.ingest.columns.exports import PACKED_LINE, Export
from restock.ingest.columns.headers import fold
from restock.ingest.columns.layout import Layout
from restock.ingest.tally import Tally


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


def name_items(frame: pl.DataFrame, export: Export, tally: Tally) -> pl.DataFrame:
    """An item without a code goes by its name."""
    item = pl.col("item").cast(pl.String)
    if export.name == "QuickBooks Desktop":
        return frame.with_columns(item.str.replace(r" \(.*\)$", ""))
    field = "description" if export.names_stand_in else "name"
    if field not in frame.columns:
        return frame
    name = pl.col(field).cast(pl.String)
    if "variant" in frame.columns:
        # Square lists a sum keyed in at the till as if it were an item.
        frame = tally.set_aside_where(frame, name == "Custom Amount", "an amount without an item")
        frame = tally.set_aside_where(frame, name.str.ends_with("(Voided)"), "cancelled")
        variant = pl.col("variant").cast(pl.String).replace(["Regular", "Default Title"], None)
        name = pl.concat_str(name, variant, separator=" - ", ignore_nulls=True).replace("", None)
    named = frame.with_columns(item=pl.coalesce(item, name))
    uncoded = frame["item"].null_count() - named["item"].null_count()
    tally.count("have no item code, and go by the item's name", uncoded)
    return named
