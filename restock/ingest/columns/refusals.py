"""Refuse a layout that lacks a field, or that could be read in two ways."""

from collections.abc import Mapping

from restock.errors import InputError
from restock.ingest.columns import headers, proposals, vetting
from restock.ingest.columns.layout import Layout, listing
from restock.ingest.fields import COUNTS
from restock.ingest.values.dates import month_number
from restock.ingest.values.numbers import number
from restock.settings.kinds import KINDS

# More columns than this are periods or items, and no help to read.
_EVERY_COLUMN = 300
_MAY_BE_MONEY = ("sales", "ventes", "ventas", "verkaufe")


def check(layout: Layout, name: str, chosen: Mapping[str, str]) -> None:
    if layout.missing:
        raise _lacks(layout, name)
    for field in KINDS[layout.kind].needs:
        if field in layout.columns and layout.title(field):
            _check_twins(layout, name, field, field in chosen)
    if headers.fold(layout.title("quantity")) in _MAY_BE_MONEY and "quantity" not in chosen:
        _check_not_money(layout, name)


def _check_twins(layout: Layout, name: str, field: str, is_chosen: bool) -> None:
    title, column = layout.title(field), layout.columns[field]

    def differs(other: int) -> bool:
        return other != column and layout.cells(other) != layout.cells(column)

    twins = [n for n, cell in enumerate(layout.header) if cell.lower() == title.lower()]
    if any(map(differs, twins)):
        raise InputError(
            f'{name}: {len(twins)} columns are called "{title}", and they differ.',
            f"Rename or remove all but the one that holds the {field}.",
        )
    if field in COUNTS and not is_chosen and not layout.export:
        for other in headers.equally_good(layout.kind, field, title, layout.unused()):
            if differs(layout.header.index(other)):
                raise InputError(
                    f'{name}: cannot tell whether "{title}" or "{other}" holds the {field}.',
                    f'Pass --column "{field}={title}", or name another.',
                )


def _check_not_money(layout: Layout, name: str) -> None:
    title = layout.title("quantity")
    cells = [cell for cell in layout.cells(layout.columns["quantity"]) if cell]
    amounts = [c for c in cells if number(c).is_money or (number(c).value(",") or 0) % 1]
    if len(amounts) > len(cells) / 3:
        raise InputError(
            f'{name}: column "{title}" holds values like {amounts[0]}, which may be money.',
            f'If it counts units, pass --column "quantity={title}". If not, export the units.',
        )


def _lacks(layout: Layout, name: str) -> InputError:
    missing, cells = layout.missing, [cell for cell in layout.header if cell]
    seen = f"The columns are {listing(cells, _EVERY_COLUMN)}."
    for field_name in missing:
        if title := layout.not_found.get(field_name):
            return no_such_column(name, layout, field_name, title)
    if "date" in missing and sum(bool(month_number(headers.fold(c))) for c in cells) > 2:
        return InputError(
            f"{name}: the month columns do not show their year. {seen}",
            "Write the headers like 2024-01 or Jan 24.",
        )
    if len(cells) == 1 and any(cells[0].count(mark) > 1 for mark in (",", ";", "\t", "  ")):
        return InputError(
            f'{name}: each row stands in a single cell, as in "{cells[0][:60]}".',
            "Load the original export, or split the rows with the spreadsheet's Text to Columns.",
        )
    if not layout.fields and any(vetting.holds_dates([cell]) for cell in cells):
        return InputError(
            f"{name}: there seems to be no header. The first row is {listing(cells)}.",
            f"Add a first row that names the columns: {', '.join(missing)}.",
        )
    return InputError(
        f"{name}: found no column for {' or '.join(missing)}, which {layout.kind} needs. {seen}",
        _remedy(layout),
    )


def _remedy(layout: Layout) -> str:
    """Options that can work, or else what the file would have to gain."""
    proposed = proposals.propose(layout)
    is_uncounted = layout.kind == "sales" and layout.missing == ["quantity"]
    by_row = " If each row is one unit, pass --column quantity=1." * is_uncounted
    if absent := [field for field, title in proposed.items() if title is None]:
        return f"No column's cells could be the {' or '.join(absent)}. Export it with one.{by_row}"
    named = " ".join(f"--column {field}=HEADER" for field in proposed)
    likely = " ".join(f'--column "{field}={title}"' for field, title in proposed.items())
    them = "them" if len(proposed) > 1 else "it"
    return f"Name {them} with {named}.{by_row} By the cells, try: {likely}"


def no_such_column(name: str, layout: Layout, field_name: str, title: str) -> InputError:
    return InputError(
        f'{name}: there is no column "{title}" to take as {field_name}. '
        f"The columns are {listing([cell for cell in layout.header if cell], _EVERY_COLUMN)}.",
        f"Correct --column {field_name}=..., or limit it to one kind of input, "
        f"as in --column stock.{field_name}=...",
    )
