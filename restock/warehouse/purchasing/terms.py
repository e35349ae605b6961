"""What the items file says of lines that are about to be ordered."""

import polars as pl

from restock.warehouse import vintages
from restock.warehouse.purchasing.events import TOLERANCE
from restock.warehouse.queries import Connection

_OF_THE_OFFER = ("unit_cost", "pack_size", "supplier_item", "purchase_unit", "purchase_factor")
_OF_THE_ITEM = ("description", "stock_unit")


def with_terms(con: Connection, lines: pl.DataFrame) -> pl.DataFrame:
    """`with_offers`, from the items in force."""
    return with_offers(vintages.table(con, "items", vintages.Vintage()), lines)


def with_offers(items: pl.DataFrame, lines: pl.DataFrame) -> pl.DataFrame:
    """Fills in each line's price, pack, codes and units, and adds its min_order.

    Only its own supplier's offers count, and of those the largest price break that it reaches.
    A row for the line's own location goes before one for everywhere.
    """
    fields = [*_OF_THE_OFFER, *_OF_THE_ITEM]
    seller, place = pl.col("supplier_id_item"), pl.col("location_id_item")
    is_theirs = seller.is_null() | (seller == pl.col("supplier_id")).fill_null(False)
    is_theirs |= pl.col("source_id").is_not_null()
    short = pl.col("min_order").fill_null(0) - pl.col("quantity")
    lines = lines.with_row_index("row")
    found = (
        lines.select("row", "item_id", "location_id", "supplier_id", "source_id", "quantity")
        .join(items, "item_id", suffix="_item")
        .filter(place.is_null() | (place == pl.col("location_id")))
        .with_columns(pl.when(is_theirs).then(name) for name in (*_OF_THE_OFFER, "min_order"))
        .sort(place.is_null(), short > TOLERANCE, short.abs(), maintain_order=True)
        .group_by("row")
        .agg(pl.col(fields).drop_nulls().first(), _least_order(is_theirs))
    )
    return (
        lines.join(found, "row", "left", suffix="_item", maintain_order="left")
        .with_columns(pl.coalesce(name, f"{name}_item") for name in fields)
        .drop("row", *(f"{name}_item" for name in fields))
    )


def _least_order(is_theirs: pl.Expr) -> pl.Expr:
    """That of the location's own rows if they give one. An offer without one takes any quantity."""
    own = pl.col("min_order").filter(pl.col("location_id_item").is_not_null()).min()
    general = (
        pl.col("min_order").fill_null(0).filter(is_theirs & pl.col("location_id_item").is_null())
    )
    return pl.coalesce(own, general.min())
