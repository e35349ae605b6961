"""Find the row that makes the best header, and the layout that follows from it."""

import re
from collections.abc import Mapping
from functools import partial

from restock.ingest.columns import (
    crosstabs,
    exports,
    guessing,
    headers,
    joining,
    offers,
    periods,
    qualifiers,
    vetting,
)
from restock.ingest.columns.layout import Layout
from restock.ingest.context import Context
from restock.ingest.fields import VARIANTS
from restock.ingest.sources.table import Grid
from restock.ingest.vocabulary import means
from restock.settings.kinds import KINDS

_ROWS_PAST_A_FIT = 10
_HEADING = re.compile(r"([^:]{2,30}?)\s*:\s*\S.*")


def best_layout(kind: str, table: Grid, chosen: Mapping[str, str], context: Context) -> Layout:
    """The row that makes the best header. It may still lack fields."""
    best: Layout | None = None
    for row, cells in enumerate(table.head[:1] if table.header_is_first else table.head):
        if (
            best
            and not best.missing
            and (len(best.fields) > 3 or row > best.row + _ROWS_PAST_A_FIT)
        ):
            break
        named = any(headers.find(cells, name) is not None for name in chosen.values())
        if best is None or named or any(map(headers.recognised, cells[:200])):
            layout = _layout(kind, table, row, chosen)
            if best is None or (
                _merit(layout) > _merit(best) and (named or not _is_record(layout, best))
            ):
                best = layout
    assert best is not None
    if not best.fields and not table.header_is_first:
        row = max(range(len(table.head)), key=lambda n: sum(map(bool, table.head[n])))
        best = _layout(kind, table, row, chosen)
    if kind != "sales":
        joining.match_sales(best, chosen, context)
    guessing.complete(best, chosen)
    if kind == "items":
        offers.find(best, chosen)
    if table.in_memory:
        guessing.take_index(best)
    if kind == "sales":
        if not {"item", "quantity"} & {*chosen}:
            crosstabs.find_items(best, table.in_memory)
        best.has_gaps = table.in_memory or bool(best.periods or best.keyed)
        qualifiers.find_line_total(best, chosen)
        qualifiers.find_signs(best)
    qualifiers.find_units(best)
    qualifiers.find_deductions(best)
    return best


def _merit(layout: Layout) -> tuple[int, int, int, bool]:
    named = "item" in layout.columns and bool(layout.title("item"))
    return -len(layout.missing), -len(layout.not_found), len(layout.fields), named


def _is_record(layout: Layout, above: Layout) -> bool:
    """A location may be called "DC" or "Depot", and one such word does not make a header."""
    titles = [cell for cell in above.header if cell]
    is_header = bool(above.fields) and not any(":" in cell for cell in titles)
    return (
        len(layout.fields) == 1
        and is_header
        and len(titles) >= max(2, sum(map(bool, layout.header)))
    )


def _layout(kind: str, table: Grid, row: int, chosen: Mapping[str, str]) -> Layout:
    header = table.head[row]
    layout = Layout(kind, row, header, table.head[row + 1 :])
    found = {name: headers.find(header, title) for name, title in chosen.items()}
    taken = {name: column for name, column in found.items() if column is not None}
    layout.export = exports.recognise(kind, tuple(header))
    usual = exports.columns_of(layout.export, kind, header) if layout.export else {}
    usual = {name: column for name, column in usual.items() if column not in taken.values()}
    tests = partial(vetting.belies, layout), partial(vetting.is_empty, layout)
    layout.columns = headers.match(kind, header, usual | taken, *tests)
    for name in found.keys() - taken.keys():
        if chosen[name].lower() == "none":
            layout.drop(name)
        elif (kind, name, chosen[name]) == ("sales", "quantity", "1"):
            layout.drop(name)
            layout.rows_are_units = True
        else:
            layout.not_found[name] = chosen[name]
    if not means(layout.title("date"), "day"):
        layout.columns.pop("month", None)
    if KINDS[kind].cell:
        _fit_periods(layout, table.head[:row])
    if kind == "sales":
        crosstabs.find_months(layout)
    if kind == "stock" and not {"on_hand", "location"} & {*chosen}:
        guessing.find_places(layout)
    if layout.export:
        _fit_export(layout, table, taken)
    elif layout.columns and not table.header_is_first:
        _fit_headings(layout, chosen)
    vetting.settle_item(layout, "item" in taken or layout.export is not None)
    return layout


def _fit_periods(layout: Layout, above: list[list[str]]) -> None:
    header = periods.spelt_out(layout.header, above)
    found = periods.period_columns(header)
    # A record with one date in it is no header, though one of its cells may say "Item".
    if len(found) <= 2 and (
        not found or "date" in layout.columns or vetting.holds_dates(layout.cells(found[0]))
    ):
        return
    # One date above "Qty" is as likely the day on which the report was printed.
    if len(found) == 1 and header != layout.header:
        return
    layout.header, layout.periods, layout.export = header, found, None
    # Beside the periods, a date is a launch date and a quantity is a total.
    layout.keep("item", "location", "customer", "description", "unit", "pack_size", *VARIANTS)
    if found[0] == 1 and not header[0] and 0 not in layout.columns.values():
        layout.columns.setdefault("item", 0)


def _fit_export(layout: Layout, table: Grid, taken: Mapping[str, int]) -> None:
    assert layout.export is not None
    layout.drop(*(name for name in layout.export.ignored if name not in taken))
    layout.names_stand_in = layout.export.names_stand_in
    layout.rows_are_units |= layout.export.rows_are_units
    if layout.kind != "sales":
        return
    columns, folded = layout.columns, [headers.fold(cell) for cell in layout.header]
    lists_lines = "products" in folded and "×" in "".join(layout.cells(folded.index("products")))
    if "quantity" not in columns or lists_lines:
        layout.packed = [n for n, cell in enumerate(folded) if exports.PACKED_LINE.fullmatch(cell)]
    if layout.packed:
        for name in ("item", "description", "quantity", "price"):
            columns.pop(name, None)
    if layout.export.is_ledger:
        titles = headers.fold(" ".join(cell for row in table.head[: layout.row] for cell in row))
        if "item" not in columns and "bycustomer" not in titles:
            layout.heading = "item"
        elif "customer" not in columns and not re.search("by(product|item|class|loc|rep)", titles):
            layout.heading = "customer"
    if "line_total" in layout.export.columns and "line_total" in columns and "price" not in taken:
        columns.pop("price", None)


def _fit_headings(layout: Layout, chosen: Mapping[str, str]) -> None:
    """A row that says "Store: North" and no more gives the rows below it their location."""
    for row in layout.sample:
        if len(row) - row.count("") == 1 and (found := _HEADING.fullmatch("".join(row))):
            for name in headers.match(layout.kind, [found[1]], {}):
                is_new = name not in layout.fields and name not in chosen
                if is_new and name in ("date", "item", "location", "customer", "supplier"):
                    layout.heading, layout.heading_word = name, found[1]
                    return
