"""CSV and its relatives."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import chain, islice

import numpy as np
import polars as pl

from restock.errors import InputError
from restock.ingest import limits
from restock.ingest.columns import headers
from restock.ingest.sources import records
from restock.ingest.sources.encodings import Decoder
from restock.ingest.sources.table import Grid, check_width

TOO_MANY_CELLS = "more cells than the header has: a separator inside a value needs quotes"
TOO_FEW_CELLS = "fewer cells than the other rows have"
CUT_OFF = "the file ends in the middle of this row"
_MAX_LINES = 1_000_000
_WRAPPED = re.compile(rb'^"((?:[^"\n]++|"")*+)"[,;]*$', re.MULTILINE)


class Delimited(Grid):
    separator: str

    def __init__(self, name: str, decoder: Decoder) -> None:
        super().__init__(name)
        self._decoder = decoder
        self.notes = decoder.notes
        lines = _first_lines(decoder)
        self._is_wrapped = _is_wrapped(lines)
        if self._is_wrapped:
            lines = _unwrapped("\n".join(lines).encode()).decode().split("\n")
            self.notes.append("Whole rows stand in quotes, which were taken off.")
        if not any(line.strip() for line in lines):
            raise InputError(f"{name}: the file is empty.", "Export it again, or remove it.")
        self.separator = _separator(lines)
        check_width(name, max(line.count(self.separator) for line in lines) + 1)
        first = list(islice(records.rows(lines, self.separator, 0), limits.HEADER_ROWS + 1))
        self._starts = [start for start, _ in first] + [len(lines)]
        self.head = [[cell.strip() for cell in cells] for _, cells in first[: limits.HEADER_ROWS]]

    def chunks(self, header_row: int, columns: Sequence[int]) -> Iterator[pl.DataFrame]:
        header = self.head[header_row]
        line = skip = self._starts[header_row + 1]
        blocks: Iterator[bytes] = chain.from_iterable(map(_bounded, self._decoder.blocks()))
        blocks = map(_unwrapped, blocks) if self._is_wrapped else blocks
        text, following = b"", next(blocks, None)
        while following is not None:
            text, following = text + following, next(blocks, None)
            while skip and text:
                text, skip = text.partition(b"\n")[2], skip - 1
            if not text:
                continue
            unended = not text.endswith(b"\n")
            text += b"\n" * unended
            found = records.split(text, self.separator, len(header), columns, following is None)
            frame = _with_faults(found.frame, header, unended)
            yield frame.replace_column(frame.get_column_index("line"), frame["line"] + (line + 1))
            text, line = text[found.bytes_used :], line + found.lines_used


def _is_wrapped(lines: list[str]) -> bool:
    """A spreadsheet that opened a file into one column saves its header as one quoted cell."""
    found = _WRAPPED.fullmatch(next(filter(str.strip, lines), "").encode())
    cells = re.split("[,;\t|]", found[1].decode()) if found else []
    return sum(headers.recognised(cell.strip('"')) for cell in cells[:100]) > 1


def _unwrapped(text: bytes) -> bytes:
    return _WRAPPED.sub(lambda line: line[1].replace(b'""', b'"'), text)


def _bounded(block: bytes) -> Iterator[bytes]:
    """Halve a block of very short lines, as memory goes by rows."""
    middle = block.find(b"\n", len(block) // 2, -1) + 1
    if middle and block.count(b"\n") > _MAX_LINES:
        yield from chain(_bounded(block[:middle]), _bounded(block[middle:]))
    else:
        yield block


def _first_lines(decoder: Decoder) -> list[str]:
    text = b""
    for block in decoder.blocks(2**14):
        text += block
        if text.count(b"\n") > limits.HEADER_ROWS or len(text) > limits.LINE_BYTES:
            break
    return text.decode().removesuffix("\n").split("\n")[: 2 * limits.HEADER_ROWS]


def _separator(lines: list[str]) -> str:
    """The separator that yields a row of known headers, or else the most even rows."""
    if declared := re.fullmatch(r'"?sep=([,;\t|:~^])"?[,;\t]*', lines[0], re.IGNORECASE):
        return declared[1]

    def merit(separator: str) -> tuple[int, int, int]:
        rows = [cells for _, cells in records.rows(lines[:30], separator, 0) if len(cells) > 1]
        known = max((sum(map(headers.recognised, cells[:100])) for cells in rows), default=0)
        width, times = (Counter(map(len, rows)).most_common(1) or [(0, 0)])[0]
        return known, times, width

    present = [mark for mark in ",;\t|" if any(mark in line for line in lines)] or [","]
    return present[0] if len(present) == 1 else max(present, key=merit)


def _with_faults(frame: pl.DataFrame, header: list[str], unended: bool) -> pl.DataFrame:
    """Mark the rows whose cells may have slipped into a neighbouring column."""
    cells, width = frame["cells"].to_numpy(), len(header)
    if (cells == width).all():
        return pl.DataFrame([column for column in frame if column.name not in ("cells", "beyond")])
    count, filled = pl.col("cells"), cells[cells > 1]
    usual = int(np.bincount(filled).argmax()) if len(filled) else width
    named = max(index + 1 for index, cell in enumerate(header) if cell or not index)
    spills = pl.col("beyond").str.strip_chars() != ""
    # An empty cell past the end is a stray separator, unless the last column is often empty too.
    last = str(width - 1)
    always_filled = last in frame.columns and frame[last].fill_null("").ne("").sum() >= len(filled)
    if not always_filled:
        spills |= count > max(usual, named)
    rarely_short = (filled < named).sum() <= 0.1 * len(filled)
    fault = (
        pl.when(spills)
        .then(pl.lit(TOO_MANY_CELLS))
        .when(pl.lit(unended and usual >= named), count < named, pl.col("line") == pl.max("line"))
        .then(pl.lit(CUT_OFF))
        .when(pl.lit(bool(rarely_short)), count < named)
        .then(pl.lit(TOO_FEW_CELLS))
    )
    return frame.with_columns(fault=fault).drop("cells", "beyond")
