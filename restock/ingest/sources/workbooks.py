"""Excel and OpenDocument workbooks."""

import re
import zipfile
import zlib
from collections.abc import Iterator, Sequence
from functools import reduce
from pathlib import Path
from typing import Any, Literal

import polars as pl

from restock.errors import InputError
from restock.ingest import limits
from restock.ingest.sources.table import Grid, as_text, check_width, damaged, numbered

_DIMENSION = re.compile(rb'<(?:\w+:)?dimension ref="(?:\w+:)?([A-Z]+)(\d+)"')
_FILLED_CELL = re.compile(rb'<(?:\w+:)?c r="([A-Z]+)(\d+)"[^>]*(?<!/)>')


class Sheet(Grid):
    sheet: str

    def __init__(self, name: str, book: Any, sheet: str) -> None:
        super().__init__(name)
        self.sheet = sheet
        self._book = book
        self._cells: pl.DataFrame | None = None
        loaded = self._load("string")
        self.visible = loaded.visible == "visible"
        self._cells = self._frame(loaded)
        check_width(name, self._cells.width)
        self.head = as_text(self._cells.head(limits.HEADER_ROWS))

    def chunks(self, header_row: int, columns: Sequence[int]) -> Iterator[pl.DataFrame]:
        chosen = self._texts().select(pl.nth(column).alias(str(column)) for column in columns)
        yield numbered(chosen.slice(header_row + 1), header_row + 2)

    def stores_as_numbers(self, columns: Sequence[int], texts: Sequence[str]) -> bool:
        # Asked for flags, the reader answers for number cells and not for text cells.
        flags, cells = self._frame(self._load("boolean")), self._texts()
        return not any(
            flags.to_series(n).filter(cells.to_series(n).is_in(list(texts))).has_nulls()
            for n in columns
        )

    def release(self) -> None:
        self._cells = None

    def _texts(self) -> pl.DataFrame:
        if self._cells is None:
            self._cells = self._frame(self._load("string"))
        return self._cells

    def _load(self, dtype: Literal["string", "boolean"]) -> Any:
        try:
            return self._book.load_sheet(self.sheet, header_row=None, skip_rows=0, dtypes=dtype)
        except _faults() as error:
            raise damaged(self.name, "a workbook", error) from None

    def _frame(self, loaded: Any) -> pl.DataFrame:
        try:
            return loaded.to_polars() if loaded.width else pl.DataFrame()
        except _faults() as error:
            raise damaged(self.name, "a workbook", error) from None


def sheets(name: str, content: Path | bytes, parts: zipfile.ZipFile | None = None) -> list[Grid]:
    """Every sheet that holds cells."""
    import fastexcel

    try:
        if parts:
            _check_extent(name, parts)
        # Given bytes, the reader goes by the content; exports often have the wrong ending.
        book = fastexcel.read_excel(content if isinstance(content, bytes) else content.read_bytes())
        found: list[Grid] = [Sheet(name, book, sheet) for sheet in book.sheet_names]
    except InputError:
        raise
    except _faults() as error:
        raise damaged(name, "a workbook", error) from None
    except BaseException as error:
        # A panic in the reader has a class that cannot be imported.
        if type(error).__name__ != "PanicException":
            raise
        raise damaged(name, "a workbook", error) from None
    if not any(sheet.head for sheet in found):
        raise InputError(f"{name}: the workbook is empty.", "Export it again, or remove it.")
    return [sheet for sheet in found if sheet.head]


def _faults() -> tuple[type[BaseException], ...]:
    import fastexcel

    unzipping = (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError)
    return (fastexcel.FastExcelError, pl.exceptions.PolarsError, OSError, ValueError, *unzipping)


def _check_extent(name: str, parts: zipfile.ZipFile) -> None:
    """The reader allocates a sheet's whole rectangle, so one far-off cell would exhaust memory."""
    for part in parts.namelist():
        if re.fullmatch(r"xl/worksheets/[^/]+\.xml", part):
            with parts.open(part) as stream:
                block = stream.read(4096)
                stated = _DIMENSION.search(block)
                if stated and _column_number(stated[1]) * int(stated[2]) <= limits.SHEET_CELLS:
                    continue
                width = height = 0
                while block:
                    cells = _FILLED_CELL.findall(block)
                    width = max([width, *map(_column_number, {column for column, _ in cells})])
                    height = max([height, *(int(row) for _, row in cells[-1:])])
                    more = stream.read(limits.MIB)
                    block = block[-200:] + more if more else b""
            if width * height > limits.SHEET_CELLS:
                raise InputError(
                    f"{name}: a sheet spans {height:,} rows by {width:,} columns, "
                    f"more than the limit of {limits.SHEET_CELLS:,} cells.",
                    "Delete stray cells far from the table, or export it as CSV.",
                )


def _column_number(letters: bytes) -> int:
    return reduce(lambda number, letter: number * 26 + letter - ord("@"), letters, 0)
