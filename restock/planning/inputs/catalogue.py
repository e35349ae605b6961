"""The lines of a run: every item and location ever sold or stocked, and what is known of it."""

from collections.abc import Callable
from datetime import date

import polars as pl

from restock.planning.inputs.timeline import Timeline
from restock.planning.records import Records
from restock.planning.tables import KEY
from restock.settings import ROW_SETTINGS


def read_lines(
    records: Records,
    timeline: Timeline,
    stock: pl.DataFrame | None,
    with_depots: Callable[[pl.DataFrame], pl.DataFrame],
) -> pl.DataFrame:
    """A setting of an item's row has the prefix item_, and one of its supplier's supplier_."""
    until, as_of = timeline.until, timeline.known_as_of
    lines = records.series(until)
    if stock is not None:
        lines = pl.concat([lines, stock.select(KEY)]).unique()
    items = records.codes("item").rename({"id": "item_id", "key": "item_key", "code": "item"})
    places = records.codes("location")
    places = places.select(location_id="id", location_key="key", location="code")
    lines = (
        with_depots(lines)
        .join(items.rename({"description": "sold_as"}), on="item_id")
        .join(places, on="location_id")
        .join(records.prices(until).rename({"price": "sold_at"}), on="item_id", how="left")
    )
    return (
        _with_item_rows(lines, records.items(as_of))
        .with_columns(
            description=pl.coalesce("description", "sold_as"),
            price=pl.coalesce("price", "sold_at"),
            active=pl.col("active").fill_null(True),
        )
        .drop("sold_as", "sold_at")
        .sort("item_id", "location_key")
    )


def with_suppliers(records: Records, as_of: date | None, lines: pl.DataFrame) -> pl.DataFrame:
    names = records.codes("supplier").select(supplier_id="id", supplier="code")
    rows = records.suppliers(as_of).rename({name: f"supplier_{name}" for name in ROW_SETTINGS})
    for table in (names, rows):
        lines = lines.join(table, on="supplier_id", how="left", maintain_order="left")
    return lines


def _with_item_rows(lines: pl.DataFrame, items: pl.DataFrame) -> pl.DataFrame:
    """A row for the item at one location fills in before the row for the item everywhere."""
    items = items.rename({name: f"item_{name}" for name in ROW_SETTINGS})
    fields = [name for name in items.columns if name not in KEY]
    anywhere = items.filter(pl.col("location_id").is_null()).drop("location_id")
    return (
        lines.join(items.drop_nulls("location_id"), on=KEY, how="left")
        .join(anywhere, on="item_id", how="left", suffix="_anywhere")
        .with_columns(pl.coalesce(name, f"{name}_anywhere") for name in fields)
        .drop(f"{name}_anywhere" for name in fields)
    )
