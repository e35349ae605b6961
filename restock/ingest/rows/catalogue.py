"""Rows of items: whether each is to be bought at all, and its terms in stock units."""

from collections.abc import Container

import polars as pl

from restock.ingest.columns.layout import Layout
from restock.ingest.context import Context, ItemUnits, key
from restock.ingest.conversion.measures import stock_units
from restock.ingest.fields import ACTIVE_FLAGS, PER_UNIT, TYPES, UNIT_COLUMNS
from restock.ingest.tally import Tally
from restock.ingest.values.distinct import distinct, spread
from restock.ingest.values.numbers import number
from restock.ingest.values.units import PIECE, unit
from restock.ingest.vocabulary import meaning, mentions

_NOT_BOUGHT = ("not_goods", "drop_ship", "untracked", "end_of_life")
# "Units per case" names the pack, and not the unit of its size.
_SIZES = ("pack_size", "purchase_factor")


def with_active(rows: pl.DataFrame, layout: Layout, tally: Tally) -> pl.DataFrame:
    """An item is inactive if any of its columns says so, or calls it a service or a fee."""
    says = [pl.col(name) for name in ACTIVE_FLAGS if name in rows]
    if "tracked" in rows and rows["tracked"].count():
        says.append(pl.col("tracked").is_not_null())
    if "mark" in rows:
        says.append(pl.col("mark").is_null())
    for field in (name for name in ("category", *TYPES) if name in rows):
        texts = rows[field].cast(pl.String)
        if words := sorted(text for text in distinct(texts) if meaning(text, *_NOT_BOUGHT)):
            says.append(pl.lit(~texts.is_in(words).fill_null(False)))
            # A category called "Service" may hold service kits.
            (tally.warn if field == "category" else tally.note)(
                f'Items with "{words[0]}" under "{layout.title(field)}" will not be ordered. '
                f"If they should be, pass --column {layout.kind}.{field}=none."
            )
    if says:
        is_stated = pl.any_horizontal(
            False, *(pl.col(f).is_not_null() for f in ACTIVE_FLAGS if f in rows)
        )
        active = pl.min_horizontal(says)
        rows = rows.with_columns(active=pl.when(is_stated | ~active).then(active))
    return rows.drop(*ACTIVE_FLAGS[1:], *TYPES, "tracked", "mark", strict=False)


def with_preferred(rows: pl.DataFrame) -> pl.DataFrame:
    """Of suppliers that a column ranks, the first is the preferred one."""
    if "rank" in rows and "preferred" not in rows:
        rank, item = pl.col("rank"), pl.selectors.by_name("item", "location", require_all=False)
        is_first = pl.when(rank.n_unique() > 1).then(rank == rank.min())
        rows = rows.with_columns(preferred=is_first.over(item))
    return rows.drop("rank", strict=False)


def in_stock_units(
    rows: pl.DataFrame, layout: Layout, context: Context, tally: Tally
) -> pl.DataFrame:
    """Convert the terms given by the case or the kilogram, and size the purchase unit."""
    units = _units_of_terms(rows, layout)
    if not units and "purchase_unit" not in rows:
        return rows
    items = _item_units(rows, context)
    reasons = pl.repeat(None, rows.height, dtype=pl.String, eager=True)
    for field, texts in units.items():
        sizes = [_size(text, item) if text else 1 for text, item in zip(texts, items, strict=True)]
        factors = pl.Series(sizes, dtype=pl.Float64)
        reason = f'"{layout.title(field)}" cannot be converted to stock units: give its pack_size'
        reasons = reasons.set(rows[field].is_not_null() & factors.is_null(), reason)
        rows = rows.with_columns(
            (rows[field] / factors if field in PER_UNIT else rows[field] * factors).round(9)
        )
    if "purchase_unit" in rows:
        rows = _with_purchase_factor(rows, items)
        _warn_of_bare_terms(rows, layout, units.keys(), tally)
    return tally.reject(rows.drop(UNIT_COLUMNS.values(), strict=False), reasons)


def _units_of_terms(rows: pl.DataFrame, layout: Layout) -> dict[str, list[str | None]]:
    """For each term that has one, the unit of each row: from a column, or else from the header."""
    units: dict[str, list[str | None]] = {
        field: [text] * rows.height
        for field, text in layout.units.items()
        if field in rows and (field not in _SIZES or unit(text).is_measure)
    }
    for field, name in UNIT_COLUMNS.items():
        if field in rows and name in rows:
            cells = rows[name].cast(pl.String)
            units[field] = [cell or layout.units.get(field) for cell in cells]
    return units


def _item_units(rows: pl.DataFrame, context: Context) -> list[ItemUnits]:
    """The units of each row, completed by those known for its item."""
    stored, nothing = context.item_units(), ItemUnits()
    given = rows.select(
        "item", *(name if name in rows else pl.lit(None).alias(name) for name in ItemUnits._fields)
    )
    return [
        stored.get(key(row.pop("item")), nothing)._replace(**{f: v for f, v in row.items() if v})
        for row in given.iter_rows(named=True)
    ]


def _warn_of_bare_terms(
    rows: pl.DataFrame, layout: Layout, converted: Container[str], tally: Tally
) -> None:
    """Beside a purchase unit, a plain "Cost" or "MOQ" may well be meant in that unit."""
    outer = rows.filter(pl.col("purchase_factor") > 1)
    for field, form in (("unit_cost", "{} per {}"), ("min_order", "{} ({})")):
        title = layout.title(field)
        if field in converted or field not in rows or mentions(title, "by_the_piece"):
            continue
        # A minimum of whole packs is evidently in pieces.
        is_open = pl.col(field) % pl.col("purchase_factor") > 0 if field == "min_order" else True
        if outer.filter(pl.col(field) > 0, is_open).height:
            tally.warn(
                f'"{title}" was taken to be in stock units. If it is in purchase units, '
                f'rename it "{form.format(title, "purchase unit")}".'
            )


def _size(text: str, item: ItemUnits) -> float | None:
    """The stock units in a unit. A weight is its own stock unit where no other is known."""
    if (count := number(text).value(".")) is not None:
        return count or 1
    named = unit(text)
    if named.dimension == "purchase" and not item.purchase_factor and item.purchase_unit:
        named = unit(item.purchase_unit)
    base = unit(item.stock_unit) if item.stock_unit else named if named.is_measure else PIECE
    return stock_units(named, base, item)


def _with_purchase_factor(rows: pl.DataFrame, items: list[ItemUnits]) -> pl.DataFrame:
    """What is bought by the dozen or the case is ordered in whole ones."""
    sizes = [
        text and _size(text, item._replace(purchase_factor=None))
        for text, item in zip(rows["purchase_unit"], items, strict=True)
    ]
    factors = pl.Series(sizes, dtype=pl.Float64)
    if "purchase_factor" in rows:
        factors = rows["purchase_factor"].fill_null(factors)
    packs = pl.Series([item.pack_size for item in items], dtype=pl.Float64)
    # A unit that restock does not know, such as a tray, is the name of one pack.
    is_named = spread(rows["purchase_unit"], lambda text: not unit(text).is_known, pl.Boolean)
    rows = rows.with_columns(
        purchase_factor=pl.lit(factors).fill_null(pl.when(is_named).then(packs))
    )
    whole = pl.when(pl.col("purchase_factor") > 1).then("purchase_factor")
    if "pack_size" in rows:
        return rows.with_columns(pl.col("pack_size").fill_null(whole))
    return rows.with_columns(pack_size=pl.lit(packs).fill_null(whole))
