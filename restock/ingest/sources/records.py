"""Split delimited text into records, knowing the line and the number of cells of each.

Polars reads the cells. It cannot say where a record began or how many cells it had, and it
stops at a quote inside a bare cell (12" pipe), so the structure is found here first.
"""

import csv
import re
from collections.abc import Iterator, Sequence
from itertools import islice
from typing import NamedTuple

import numpy as np
import polars as pl

_QUOTE, _NEWLINE = ord('"'), ord("\n")
_MAX_LINES_IN_RECORD = 200


class SplitText(NamedTuple):
    """`line` (from 0), `cells`, `beyond` (the first cell past the header) and chosen columns."""

    frame: pl.DataFrame
    bytes_used: int
    lines_used: int


def split(text: bytes, separator: str, width: int, columns: Sequence[int], last: bool) -> SplitText:
    """The whole records at the start of a text that ends with a line end."""
    return _well_formed(text, separator, width, columns, last) or _lenient(
        text, separator, width, columns, last
    )


def rows(lines: list[str], separator: str, width: int) -> Iterator[tuple[int, list[str]]]:
    """The first line and the cells of each record. A quote that never closes is plain text."""
    index = 0
    while index < len(lines):
        line = lines[index]
        cells, used = _quoted(lines, index, separator, width) if '"' in line else (None, 1)
        yield index, cells or line.split(separator)
        index += used


def _quoted(lines: list[str], at: int, separator: str, width: int) -> tuple[list[str] | None, int]:
    following = (f"{lines[n]}\n" for n in range(at, len(lines)))
    for strict, max_lines in ((True, _MAX_LINES_IN_RECORD), (False, 1)):
        reader = csv.reader(
            islice(following, max_lines), delimiter=separator, skipinitialspace=True, strict=strict
        )
        try:
            cells = next(reader)
        except csv.Error:
            cells = None
        spanned = lines[at : at + reader.line_num]
        if cells and not (_are_records(spanned, separator, width) if strict else "\n" in cells[-1]):
            return cells, reader.line_num
        following = (f"{line}\n" for line in lines[at : at + 1])
    return None, 1


def _are_records(lines: Sequence[str], separator: str, width: int) -> bool:
    """Whether the lines between two quotes are rows that a stray pair of quotes swallowed."""
    mark = re.escape(separator)
    quoted_cell = re.compile(f'(?<![^{mark}])"[^"]*"(?![^{mark}])')
    whole = sum(quoted_cell.sub("", line).count(separator) >= width - 1 for line in lines)
    return width > 1 and whole > 1 and whole >= 0.6 * len(lines)


def _well_formed(
    text: bytes, separator: str, width: int, columns: Sequence[int], last: bool
) -> SplitText | None:
    data = np.frombuffer(text, np.uint8)
    newlines = np.flatnonzero(data == _NEWLINE)
    separators = np.flatnonzero(data == ord(separator))
    ends = np.arange(len(newlines))
    quoted = np.zeros(len(newlines), np.intp)
    if b'"' in text:
        quotes = np.flatnonzero(data == _QUOTE)
        neighbours = np.concatenate([data[quotes[::2] - 1], data[quotes[1::2] + 1]])
        bounds = (neighbours == ord(separator)) | (neighbours == _NEWLINE) | (neighbours == _QUOTE)
        if not bounds.all() or (last and len(quotes) % 2):
            return None
        quotes_before = np.searchsorted(quotes, newlines)
        ends = np.flatnonzero(quotes_before % 2 == 0)
        if not len(ends) or len(newlines) - ends[-1] > _MAX_LINES_IN_RECORD:
            return None
        before = np.searchsorted(separators, quotes[: len(quotes) // 2 * 2])
        quoted = np.append(0, np.cumsum(before[1::2] - before[::2]))[quotes_before // 2]
    starts = np.append(0, ends[:-1] + 1)
    for record in np.flatnonzero(ends > starts):
        first = newlines[starts[record] - 1] + 1 if record else 0
        if _are_records(
            text[first : newlines[ends[record]]].decode().split("\n"), separator, width
        ):
            return None
    cells = np.diff((np.searchsorted(separators, newlines) - quoted)[ends], prepend=0) + 1
    used = int(newlines[ends[-1]]) + 1
    header = separator.join([*map(str, range(width)), "beyond"]).encode()
    frame = pl.read_csv(
        b"\n".join([header, memoryview(text)[:used]]),
        separator=separator,
        columns=[*map(str, columns), "beyond"],
        infer_schema=False,
        truncate_ragged_lines=True,
    )
    if frame.height != len(ends):
        return None
    frame = frame.hstack([pl.Series("line", starts, pl.Int64), pl.Series("cells", cells, pl.Int64)])
    return SplitText(frame, used, int(ends[-1]) + 1)


def _lenient(
    text: bytes, separator: str, width: int, columns: Sequence[int], last: bool
) -> SplitText:
    lines = text.decode().split("\n")[:-1]
    # A record that starts near the end may go on in the next block.
    stop = len(lines) if last else len(lines) - _MAX_LINES_IN_RECORD
    wanted, padding = [*columns, width], [""] * (width + 1)
    table, used = [], len(lines)
    for index, cells in rows(lines, separator, width):
        if index >= stop:
            used = index
            break
        padded = cells + padding
        table.append((index, len(cells), *[padded[column] for column in wanted]))
    schema = {"line": pl.Int64, "cells": pl.Int64} | dict.fromkeys(
        [*map(str, columns), "beyond"], pl.String
    )
    left = sum(len(line.encode()) + 1 for line in lines[used:])
    return SplitText(pl.DataFrame(table, schema, orient="row"), len(text) - left, used)
