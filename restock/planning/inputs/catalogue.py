"""The lines of a run: every item and location ever sold or stocked, and what is known of it."""

from collections.abc import Callable
from datetime import date

import polars as pl

from restock.planning.inputs.timeline import Timeline
from restock.planning.notices import Notices
from restock.planning.records import Records
from restock.planning.tables import KEY
from restock.settings import KINDS, ROW_SETTINGS
from restock.settings.kinds import MAIN_LOCATION

# The columns of a line that come from one offer.
TERMS = [
    f"item_{name}" if name in ROW_SETTINGS else KINDS["items"].columns[name]
    for name in KINDS["items"].terms
]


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
        with_item_rows(lines, records.items(as_of))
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


def with_item_rows(lines: pl.DataFrame, items: pl.DataFrame) -> pl.DataFrame:
    """A row for the item at one location fills in before the row for the item everywhere.

    A location's priced offer from another supplier is whole, and takes no terms from that row.
    A line gets a row for each of the offers that are open to it.
    """
    items = items.rename({name: f"item_{name}" for name in ROW_SETTINGS})
    fields = [name for name in items.columns if name not in KEY]
    anywhere = items.filter(pl.col("location_id").is_null()).drop("location_id")
    is_other = (pl.col("supplier_id") != pl.col("supplier_id_anywhere")).fill_null(False)
    is_whole = is_other & pl.col("unit_cost").is_not_null()

    def merged(name: str) -> pl.Expr:
        general = pl.col(f"{name}_anywhere")
        return pl.coalesce(name, pl.when(~is_whole).then(general) if name in TERMS else general)

    return (
        lines.join(items.drop_nulls("location_id"), on=KEY, how="left", maintain_order="left_right")
        .join(anywhere, on="item_id", how="left", suffix="_anywhere", maintain_order="left_right")
        .filter(~is_other | is_whole | is_other.all().over(*KEY, "supplier_id"))
        .with_columns(map(merged, fields))
        .drop(f"{name}_anywhere" for name in fields)
    )


def without_charges(
    records: Records,
    lines: pl.DataFrame,
    stock: pl.DataFrame | None,
    as_of: date | None,
    notices: Notices,
) -> pl.DataFrame:
    """Postage, tips and the like are inactive, unless they are in stock or listed as goods."""
    if (charges := records.charges()).is_empty():
        return lines
    listed = records.items(as_of).filter(pl.col("active") | pl.col("supplier_id").is_not_null())
    for goods in (listed, *([] if stock is None else [stock.filter(pl.col("on_hand") > 0)])):
        charges = charges.join(goods, on="item_id", how="anti")
    is_charge = pl.col("item_id").is_in(charges["item_id"].implode()) & pl.col("active")
    if len(items := lines.filter(is_charge)["item"]):
        notices.add("charges", items=items)
    return lines.with_columns(active=pl.col("active") & ~is_charge)


def note_sites(records: Records, notices: Notices) -> None:
    """Say which locations are planned as part of another."""
    if not (sites := records.sites()):
        return
    codes = dict(records.codes("location").select("id", "code").iter_rows())
    parts = {codes[part]: codes[site] for part, site in sorted(sites.items())}
    if site := parts.pop(MAIN_LOCATION, None):
        notices.add("one_site", site=site)
    if parts:
        notices.add(
            "sites", locations=pl.Series(list(parts)), sites=pl.Series(list(parts.values()))
        )
