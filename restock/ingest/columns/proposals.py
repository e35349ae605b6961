"""Where no header names a needed field, the columns whose cells would suit it."""

from collections.abc import Sequence

from restock.ingest.columns import headers, vetting
from restock.ingest.columns.layout import Layout
from restock.ingest.values.dates import day
from restock.ingest.values.flags import flag
from restock.ingest.values.numbers import number
from restock.ingest.values.stamps import without_time
from restock.ingest.vocabulary import mentions
from restock.settings.kinds import KINDS, Cell


def suited(layout: Layout, field: str) -> list[str]:
    """The headers under which this field could be read at all, the likeliest first."""
    cell = KINDS[layout.kind].types[field]
    needed = [layout.columns.get(name) for name in KINDS[layout.kind].needs]
    fits = []
    for column, title in enumerate(layout.header):
        cells = [text for text in layout.cells(column) if text]
        if title and column not in needed and (fit := _fit(cell, title, cells)):
            fits.append((column in layout.columns.values(), -fit, column))
    return [layout.header[column] for *_, column in sorted(fits)]


def propose(layout: Layout) -> dict[str, str | None]:
    """A different header for each missing field, or None where no column could hold it."""
    proposed: dict[str, str | None] = {}
    # A date or a count rules out more columns than a code does, so those choose first.
    for field in sorted(layout.missing, key=lambda name: name in ("item", "component")):
        left = (title for title in suited(layout, field) if title not in proposed.values())
        proposed[field] = next(left, None)
    return {field: proposed[field] for field in layout.missing}


def _fit(cell: Cell, title: str, cells: Sequence[str]) -> float:
    """Above zero if the cells can be read as this type, and higher the more typical they are."""
    if not cells:
        return 0

    def share(found: Sequence[object]) -> float:
        return sum(map(bool, found)) / len(cells)

    if cell in (Cell.DATE, Cell.FIRST_DAY, Cell.LAST_DAY):
        readable = share([any(day(without_time(text[:100]))[:2]) for text in cells])
        return readable + vetting.holds_dates(cells) if readable > 0.5 else 0
    if cell is Cell.FLAG:
        readable = share([flag(text, "in_stock") is not None for text in cells])
        return readable if readable > 0.5 else 0
    values = [number(text).value(".") for text in cells]
    if cell is Cell.COUNT:
        if not vetting.holds_counts(cells) or share([number(text).is_money for text in cells]):
            return 0
        sizes = sorted(abs(value) for value in values if value is not None)
        is_serial = len(set(sizes)) == len(sizes) > 5 and sizes[-1] - sizes[0] < 2 * len(sizes)
        whole = share([size % 1 == 0 for size in sizes])
        small = 1 / (2 + sizes[len(sizes) // 2])
        return (whole + small + (len(set(sizes)) > 1)) / (
            1 + 3 * is_serial + 3 * bool(headers.MONEY.search(title) or mentions(title, "no_count"))
        )
    if (
        vetting.holds_dates(cells)
        or share([number(t).is_money or "%" in t[-1] for t in cells]) > 0.5
    ):
        return 0
    # An item's code has letters and digits, and there are many of them.
    coded = share([any(map(str.isdigit, t)) and any(map(str.isalpha, t)) for t in cells])
    repeats = 1 < len(set(cells)) < len(cells)
    return 0.1 + coded + share([value is None for value in values]) + repeats
