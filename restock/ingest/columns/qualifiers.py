"""Columns and headers that change what a quantity or a price means."""

import re
from collections import defaultdict
from collections.abc import Mapping

from restock.ingest.columns.layout import Layout
from restock.ingest.fields import NUMBERS
from restock.ingest.values.flags import flag
from restock.ingest.values.numbers import number
from restock.ingest.values.units import PIECE, split_header, unit
from restock.ingest.vocabulary import meaning, mentions

COUNT_AND_UNIT = r"^([-+]?\d[\d.,]*)\s*([^\d\s.,$€£+-][^\d$€£+-]*)$"
_TELLING_WORDS = ("held", "reserved", "no_sale", "drop_ship", "cancelled", "returned")


def find_units(layout: Layout) -> None:
    """Note the units that headers and cells name, and drop those that do not apply."""
    main = layout.main_count
    if main in layout.columns and mentions(layout.title(main), "in_stock_units"):
        if layout.kind != "stock":
            layout.drop("unit", "unit_factor", "base_quantity", "pack_size")
        return
    for field in (name for name in NUMBERS if name in layout.columns):
        if text := split_header(layout.title(field))[1]:
            layout.units[field] = text
    if main in layout.columns:
        found = (re.match(COUNT_AND_UNIT, cell) for cell in layout.cells(layout.columns[main]))
        named = [unit(cell[2]) for cell in found if cell]
        layout.units_in_cells = any(one.is_known and one != PIECE for one in named)
    if layout.kind != "items" and not layout.has_units:
        layout.drop("pack_size")


def find_line_total(layout: Layout, chosen: Mapping[str, str]) -> None:
    """A price that grows in step with the quantity of one item is the total of its line."""
    columns = layout.columns
    if "price" in columns and "line_total" in chosen:
        layout.drop("price")
    if "price" not in columns:
        return
    layout.drop("line_total")
    if "price" in chosen or not {"item", "quantity"} <= columns.keys():
        return
    sold: dict[str, set[tuple[float, float]]] = defaultdict(set)
    for item, *cells in zip(
        *(layout.cells(columns[f]) for f in ("item", "quantity", "price")), strict=True
    ):
        quantity, price = (number(cell).value(".") for cell in cells)
        if quantity and price:
            sold[item].add((abs(quantity), abs(price)))
    # Were the price that of one unit, it would not rise with the quantity.
    ends = [(min(lines), max(lines)) for lines in sold.values()]
    ends = [(few, many) for few, many in ends if many[0] >= 1.5 * few[0]]
    in_step = sum(abs(many[1] / few[1] * few[0] / many[0] - 1) < 0.15 for few, many in ends)
    if in_step > 0.8 * len(ends) and sum(map(len, sold.values())) > 2:
        columns["line_total"] = columns.pop("price")
        layout.notes.append(
            f'"{layout.title("line_total")}" grows with the quantity, and was read as the total '
            "of its line."
        )


def warn_of_unused(layout: Layout, chosen: Mapping[str, str]) -> None:
    """Name each unused column that looks as if it qualified the quantity."""
    if layout.export or layout.main_count not in layout.fields:
        return
    turned_down = [field for field, title in chosen.items() if title.lower() == "none"]
    for title in layout.unused():
        cells = {cell for cell in layout.cells(layout.header.index(title)) if _says_something(cell)}
        if not cells or mentions(title, "harmless") or layout.would_name(title, turned_down):
            continue
        telling = sorted(cell for cell in cells if meaning(cell, *_TELLING_WORDS))
        units = {unit(cell) for cell in cells if not cell[0].isdigit() and len(cell) > 1}
        are_units = len(units) > 1 and all(one.is_known for one in units)
        if telling or are_units or mentions(title, "changes_quantity"):
            example = (telling or sorted(cells))[0]
            layout.warnings.append(
                f'Column "{title}" was not used, but with cells like "{example[:40]}" '
                f"it may change what the {layout.main_count} means. If it does, name it with "
                f'--column, as in --column "{_likely_field(layout, cells, are_units)}={title}".'
            )


def _says_something(cell: str) -> bool:
    return bool(cell) and flag(cell) is not False and number(cell).value(".") != 0


def _likely_field(layout: Layout, cells: set[str], are_units: bool) -> str:
    if are_units:
        return "unit"
    if all(number(cell).value(".") is not None for cell in cells):
        return "reserved" if layout.kind == "stock" else "unit_factor"
    return "type" if layout.kind == "sales" else "status"
