"""Bring the counts of each row into its item's stock unit.

The stock unit is the one that the items file gives. Failing that it is the piece for what is
counted, and else the unit in which the item was first loaded.
"""

from collections import defaultdict

import polars as pl

from restock.ingest.columns.layout import Layout
from restock.ingest.context import Context, ItemUnits, key
from restock.ingest.fields import COUNTS, SIZING
from restock.ingest.tally import Tally
from restock.ingest.values.distinct import spread
from restock.ingest.values.units import PACKS, PIECE, Unit, unit
from restock.ingest.vocabulary import mentions

_AIDS = ("unit", *SIZING)
_NOTHING_KNOWN = ItemUnits()
# The kinds of input whose unit is likely the one in which an item is kept.
_OWN_RECORDS = ("sales", "stock")


class UnitConverter:
    """Converts the batches of one file."""

    def __init__(self, layout: Layout, context: Context, tally: Tally) -> None:
        self._layout, self._tally, self._adopted = layout, tally, context.adopted_units
        self._known = context.item_units() if layout.has_units else {}
        self._item = "component" if layout.kind == "components" else "item"
        self._are_stock_units = mentions(layout.title("unit"), "in_stock_units")
        self._told: set[str] = set()

    def convert(self, rows: pl.DataFrame) -> pl.DataFrame:
        """The rows in stock units, without those whose unit cannot be converted."""
        main, in_header = self._layout.main_count, self._layout.units
        if not self._layout.has_units or main not in rows.columns or rows.is_empty():
            return rows.drop(_AIDS, strict=False)
        cells = rows["unit"].cast(pl.String) if "unit" in rows else _repeated(None, rows)
        units = cells.fill_null(_repeated(in_header.get(main), rows))
        factors, reasons = self._factors(rows, units, self._stated(rows))
        converted = {}
        for field in (name for name in COUNTS if name in rows and name not in SIZING):
            own = factors
            if field != main and in_header.get(field, in_header.get(main)) != in_header.get(main):
                own, faults = self._factors(rows, _repeated(in_header[field], rows), None)
                reasons = reasons.fill_null(faults)
            converted[field] = (rows[field] * own).round(9)
        if "cases" in rows:
            in_cases = rows["cases"].fill_null(0) * self._pack_sizes(rows)
            is_unsized = in_cases.is_null() & (rows["cases"].fill_null(0) != 0)
            reasons = reasons.set(is_unsized, "cases cannot be converted: give the pack_size")
            converted[main] += in_cases.fill_null(0)
        if "price" in rows and not self._is_priced_by_piece():
            converted["price"] = rows["price"] / factors
        self._tally.count("were converted to their item's stock unit", int((factors != 1).sum()))
        self._tally.reject(rows, reasons)
        return rows.with_columns(**converted).filter(reasons.is_null()).drop(_AIDS, strict=False)

    def _pack_sizes(self, rows: pl.DataFrame) -> pl.Series:
        def known(item: str) -> float | None:
            return self._known.get(key(item), _NOTHING_KNOWN).pack_size

        sizes = spread(rows[self._item], known, pl.Float64)
        return rows["pack_size"].fill_null(sizes) if "pack_size" in rows else sizes

    def _is_priced_by_piece(self) -> bool:
        """A price is that of the row's unit, unless only the count's header names the unit."""
        layout = self._layout
        is_own = "price" in layout.columns and "price" not in layout.units
        return (
            is_own and layout.main_count in layout.units and "unit" in layout.title("price").lower()
        )

    def _stated(self, rows: pl.DataFrame) -> pl.Series | None:
        """The factors that the file itself gives."""
        stated = [pl.col("unit_factor")] if "unit_factor" in rows else []
        if "base_quantity" in rows:
            stated.append((pl.col("base_quantity") / pl.col(self._layout.main_count)).abs())
        usable = [pl.when(factor.is_finite() & (factor > 0)).then(factor) for factor in stated]
        return rows.select(pl.coalesce(usable)).to_series() if usable else None

    def _factors(
        self, rows: pl.DataFrame, units: pl.Series, stated: pl.Series | None
    ) -> tuple[pl.Series, pl.Series]:
        """The stock units in one of each row's unit, and why a row has none."""
        pack = pl.col("pack_size") if "pack_size" in rows else pl.lit(None, pl.Float64)
        if stated is not None:
            units = units.set(stated.is_not_null(), None)
        cases = rows.select(item=pl.col(self._item).cast(pl.String), unit=units, pack=pack)
        on = cases.columns
        met = cases.drop_nulls("unit").group_by(on).len().sort("len", "unit", descending=True)
        by_item: dict[str, list[tuple[str, float | None]]] = defaultdict(list)
        for item, text, size, _ in met.iter_rows():
            by_item[key(item)].append((text, size))
        answers = [
            self._factor(item, text, size, by_item[key(item)]) for item, text, size, _ in met.rows()
        ]
        found = pl.DataFrame(answers, {"factor": pl.Float64, "reason": pl.String}, orient="row")
        cases = cases.join(met.hstack(found), on, "left", nulls_equal=True, maintain_order="left")
        factors = cases["factor"] if stated is None else stated.fill_null(cases["factor"])
        return factors.fill_null(1), cases["reason"]

    def _factor(
        self, item: str, text: str, pack: float | None, met: list[tuple[str, float | None]]
    ) -> tuple[float | None, str | None]:
        known = self._known.get(key(item), _NOTHING_KNOWN)
        if not (base := known.stock_unit or self._adopted.get(key(item))):
            base = self._adopted[key(item)] = self._choose(item, known, met)
        factor = stock_units(unit(text), unit(base), known, pack)
        if factor is not None:
            return factor, None
        lacks = (
            "pack_size" if unit(text).dimension in PACKS else "purchase_unit and purchase_factor"
        )
        return None, (
            f'unit "{text}" cannot be converted to "{base}": give the item its {lacks}, '
            "or pass --column unit=none if it is the stock unit"
        )

    def _choose(self, item: str, known: ItemUnits, met: list[tuple[str, float | None]]) -> str:
        """The stock unit of an item that has none yet. `met` has its units, commonest first."""
        text, pack = met[0]
        first, is_own = unit(text), self._layout.kind in _OWN_RECORDS
        if self._are_stock_units:
            return text
        if any(unit(other).dimension == "count" for other, _ in met):
            if PIECE not in (unit(other) for other, _ in met):
                self._say("pieces", item, text, "and was converted to pieces")
            return "piece"
        if measures := [other for other, _ in met if unit(other).is_measure]:
            if not is_own and self._layout.kind == "components":
                self._say("measure", item, measures[0], "which was taken as its stock unit")
            return measures[0]
        is_bought_so = bool(known.purchase_unit) and unit(known.purchase_unit or "") == first
        is_outer = first.dimension in ("case", "pallet", "purchase")
        if is_outer or is_bought_so or pack or (first.dimension in PACKS and not is_own):
            if stock_units(first, PIECE, known, pack):
                self._say("pieces", item, text, "and was converted to pieces")
                return "piece"
            if not is_own:
                return "piece"
            self._say("unsized", item, text, "of no known size, so that is its stock unit")
        return text

    def _say(self, topic: str, item: str, text: str, outcome: str) -> None:
        if topic not in self._told:
            self._told.add(topic)
            self._tally.warn(
                f'Item "{item}" is counted in "{text}", {outcome}. If the other files count it '
                "otherwise, give its stock_unit and pack_size in the items file."
            )


def stock_units(
    given: Unit, base: Unit, item: ItemUnits, pack: float | None = None
) -> float | None:
    """How many of the stock unit `base` one `given` holds, if that can be known.

    >>> stock_units(unit("g"), unit("kg"), ItemUnits())
    0.001
    >>> stock_units(unit("case"), PIECE, ItemUnits(pack_size=6))
    6
    """
    if given.dimension == base.dimension:
        return given.size / base.size
    if given.dimension == "purchase":
        return item.purchase_factor or pack or item.pack_size
    if pack and given.dimension in PACKS:
        return pack
    if item.purchase_unit and item.purchase_factor:
        bought = unit(item.purchase_unit)
        if bought.dimension == given.dimension:
            return item.purchase_factor * given.size / bought.size
    return item.pack_size if given.dimension in PACKS else None


def _repeated(text: str | None, rows: pl.DataFrame) -> pl.Series:
    return pl.repeat(text, rows.height, dtype=pl.String, eager=True)
