"""Columns and headers that change what a quantity or a price means."""

from collections import defaultdict
from collections.abc import Mapping

from restock.ingest.columns.layout import Layout
from restock.ingest.fields import HELD, NUMBERS, RESERVED, SIZING, TYPES, UNIT_COLUMNS
from restock.ingest.values.numbers import number
from restock.ingest.values.units import COUNT_AND_UNIT, PIECE, split_header, unit
from restock.ingest.vocabulary import means, mentions


def find_units(layout: Layout) -> None:
    """Note the units that headers and cells name, and drop those that do not apply."""
    main = layout.main_count
    layout.drop(*(name for term, name in UNIT_COLUMNS.items() if term not in layout.fields))
    if "cases" in layout.columns and not _cases_are_further(layout):
        layout.drop("cases")
    if main in layout.columns and mentions(layout.title(main), "in_stock_units"):
        layout.drop(*SIZING, *["unit"] * (layout.kind != "stock"))
        return
    for field in (name for name in NUMBERS if name in layout.columns):
        if field in SIZING and layout.kind != "items":
            continue
        if text := split_header(layout.title(field))[1]:
            layout.units[field] = text
    if main in layout.columns:
        found = map(COUNT_AND_UNIT.match, layout.cells(layout.columns[main]))
        named = [unit(cell[2]) for cell in found if cell]
        layout.units_in_cells = any(one.is_known and one != PIECE for one in named)
    if layout.kind != "items" and not layout.has_units:
        _warn_of_packs(layout)
        layout.drop("pack_size")


def _cases_are_further(layout: Layout) -> bool:
    """Whether a row has whole cases and loose units, rather than one amount written twice."""
    if layout.main_count not in layout.columns:
        return False
    title, columns = layout.title(layout.main_count), layout.columns
    loose, cases = (layout.numbers(columns[name]) for name in (layout.main_count, "cases"))
    packs = layout.numbers(columns["pack_size"]) if "pack_size" in columns else [1.0] * len(cases)
    rows = zip(loose, cases, packs, strict=True)
    is_short = any(0 <= units <= (whole - 1) * pack and whole >= 1 for units, whole, pack in rows)
    return mentions(title, "loose") or (is_short and not split_header(title)[1])


def _warn_of_packs(layout: Layout) -> None:
    """A pack size beside a bare quantity leaves open whether that counts packs or pieces."""
    if not {"item", "quantity", "pack_size"} <= layout.columns.keys():
        return
    items = layout.cells(layout.columns["item"])
    counts, packs = (layout.numbers(layout.columns[name]) for name in ("quantity", "pack_size"))
    if layout.kind == "orders":
        is_odd = any(pack > 1 and count % pack for count, pack in zip(counts, packs, strict=True))
    else:
        is_odd = len(set(zip(items, packs, strict=True))) > len(set(items))
    if is_odd and means(layout.title("quantity"), "bare_quantity"):
        layout.warnings.append(
            f'"{layout.title("quantity")}" was taken to count single units. If it counts packs, '
            f'pass --column "unit_factor={layout.title("pack_size")}".'
        )


def find_deductions(layout: Layout) -> None:
    """Leave out the columns that would take the same units off a count a second time."""
    if "cancelled_quantity" in layout.columns and mentions(layout.title("quantity"), "net"):
        layout.drop("cancelled_quantity")
    if layout.kind != "stock":
        return
    if any(mentions(title, "opening") for title in layout.unused()):
        # What lies between an opening and a closing count has happened.
        is_order = mentions(layout.title("on_order"), "order")
        layout.drop("held", *["on_order"] * (not is_order))
    names = [name for name in (*RESERVED, *HELD) if name in layout.columns]
    amounts = {name: layout.numbers(layout.columns[name]) for name in names}
    for name in reversed(names):
        others = [cells for other, cells in amounts.items() if other != name]
        is_total = sum(map(any, others)) > 1 and amounts[name] == [
            *map(sum, zip(*others, strict=True))
        ]
        is_total &= mentions(layout.title(name), "all_held")
        is_twin = name in RESERVED[1:] and amounts[name] == amounts.get("reserved")
        if any(amounts[name]) and (is_total or is_twin):
            del amounts[name], layout.columns[name]


def find_signs(layout: Layout) -> None:
    """A ledger of stock writes its sales with a minus, and its returns without."""
    if layout.export and layout.export.sales_are_negative:
        layout.sales_are_negative = True
    elif "quantity" in layout.columns:
        types = [layout.cells(layout.columns[name]) for name in TYPES if name in layout.columns]
        rows = zip(layout.numbers(layout.columns["quantity"]), *types, strict=True)
        sold = [
            quantity
            for quantity, *words in rows
            if any(means(word, "sale") for word in words)
            and not any(means(word, "returned") for word in words)
        ]
        negative, positive = sum(one < 0 for one in sold), sum(one > 0 for one in sold)
        layout.sales_are_negative = negative > max(1, 2 * positive)
    if layout.sales_are_negative:
        layout.notes.append("Sales are written with a minus, so every sign was turned round.")


def find_line_total(layout: Layout, chosen: Mapping[str, str]) -> None:
    """A price that grows in step with the quantity of one item is the total of its line."""
    if "line_total" in chosen:
        layout.drop("price")
    if "price" not in layout.columns:
        return
    layout.drop("line_total")
    columns = layout.columns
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
