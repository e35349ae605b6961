"""A first look at a file: which kind of input it holds, and how it would be read."""

import re
from pathlib import Path
from typing import NamedTuple

import polars as pl

from restock.errors import InputError
from restock.ingest.columns import headers, sheets
from restock.ingest.columns.finding import best_layout
from restock.ingest.columns.layout import Layout
from restock.ingest.context import Context
from restock.ingest.reader import read_all
from restock.ingest.sources import containers
from restock.ingest.sources.table import Grid
from restock.ingest.values.flags import flag
from restock.ingest.vocabulary import means
from restock.settings import KINDS, ReadOptions

ROWS = 6
# Where a header suits several kinds equally, the first of these is the likeliest.
_USUAL_ORDER = ("sales", "stock", "items", "orders", "promotions")


class Preview(NamedTuple):
    """The start of a file. `columns` gives the header taken for each field.

    `cells` are the first rows as written, and `rows` the same as read, unless there is an `error`.
    """

    headers: list[str]
    columns: dict[str, str]
    rows: pl.DataFrame
    cells: list[list[str]]
    sheets: list[str]
    notes: list[str]
    warnings: list[str]
    error: InputError | None


def guess_kinds(path: Path) -> list[tuple[str | None, str | None]]:
    """The kind and the sheet of each input in a file; [(None, None)] if none can be told."""
    grids = containers.open_file(path, ReadOptions())[0]
    guesses = [(_likeliest(grid, path.stem * (len(grids) == 1)), grid.sheet) for grid in grids]
    return [guess for guess in guesses if guess[0]] or [(None, None)]


def preview(kind: str, path: Path, options: ReadOptions) -> Preview:
    """Read the first batch of a file. A refusal is returned with what was found before it."""
    grids: list[Grid] = []
    layout, rows, notes, warnings, error = None, pl.DataFrame(), [], [], None
    try:
        grids = containers.open_file(path, options)[0]
        chosen = headers.chosen(kind, options.columns)
        layout = best_layout(kind, grids[0], chosen, Context())
        layout = sheets.choose(kind, grids, chosen, options, Context())[0][1]
        reading = next(read_all(kind, [path], options))
        rows = next(reading.batches(), rows).head(ROWS).drop("line", strict=False)
        notes, warnings = reading.notes, reading.warnings
    except InputError as refusal:
        error = refusal
    return Preview(
        layout.header if layout else [],
        {field: layout.title(field) for field in layout.fields} if layout else {},
        rows,
        layout.sample[:ROWS] if layout else [],
        [grid.sheet for grid in grids if grid.sheet],
        notes,
        warnings,
        error,
    )


def _likeliest(grid: Grid, file_name: str) -> str | None:
    """The kind that the name and the header both suit, or else the one that uses most columns."""
    kinds = list(dict.fromkeys([*_USUAL_ORDER, *KINDS]))
    layouts = [best_layout(kind, grid, {}, Context()) for kind in kinds]
    fits = [layout for layout in layouts if not layout.missing]
    for name in (grid.sheet or "", file_name):
        for words in ([name], re.findall(r"[^\W\d_]+", name)):
            named = [
                layout
                for layout in layouts
                if any(means(word, f"{layout.kind}_sheet") for word in words)
            ]
            if fitting := [layout for layout in named if not layout.missing]:
                return max(fitting, key=_merit).kind
            if named and not any(len(layout.fields) > 2 for layout in fits):
                return named[0].kind
    best = max(fits, key=_merit, default=None)
    return best.kind if best and len(best.fields) > 1 else None


def _merit(layout: Layout) -> float:
    """The fields found, with a head start for a known export and for sales, the usual input."""
    cells = [cell for column in layout.periods for cell in layout.cells(column) if cell]
    are_flags = bool(cells) and all(flag(cell) is not None and cell.isalpha() for cell in cells)
    is_usual = layout.kind == ("availability" if are_flags else "sales")
    is_known = layout.export is not None
    return len(layout.fields) - len(layout.warnings) + is_usual + 5 * is_known
