"""JSON Lines: one object a line."""

import json
from collections.abc import Iterator, Sequence
from typing import Any

import polars as pl

from restock.errors import InputError
from restock.ingest import limits
from restock.ingest.sources.encodings import Decoder
from restock.ingest.sources.table import Grid, check_width


def _decimal(text: str) -> str:
    """A JSON number's point is a decimal point: spell 1.234 so that it cannot mean thousands."""
    return f"{text}0" if text[-4:-3] == "." else text


# Numbers stay text, so that a long code keeps every digit.
_parse = json.JSONDecoder(parse_float=_decimal, parse_int=str, parse_constant=str).decode


class JsonLines(Grid):
    header_is_first = True

    def __init__(self, name: str, decoder: Decoder) -> None:
        super().__init__(name)
        self._decoder = decoder
        self.notes = decoder.notes
        # Writers leave out keys without a value, so any line may bring a new one.
        keys: dict[str, None] = {}
        sample: list[dict[str, Any]] = []
        for block in self._records():
            for _, record in block:
                if isinstance(record, dict):
                    keys.update(record)
                    sample += [record] if len(sample) < limits.HEADER_ROWS else []
            check_width(name, len(keys))
        if not keys:
            raise InputError(
                f"{name}: no line holds a whole JSON object.",
                "Write JSON Lines, with one object a line, or export the table as CSV.",
            )
        self._keys = list(keys)
        rows = [[_text(record.get(key)) or "" for key in keys] for record in sample]
        self.head = [[(_text(key) or "").strip() for key in keys], *rows]

    def chunks(self, header_row: int, columns: Sequence[int]) -> Iterator[pl.DataFrame]:
        keys = [self._keys[column] for column in columns]
        schema = {"line": pl.Int64} | dict.fromkeys([*map(str, columns), "fault"], pl.String)
        for block in self._records():
            rows = [
                (line, *[_text(record.get(key)) for key in keys], None)
                if isinstance(record, dict)
                else (line, *[record[:200]] * len(keys), "not a JSON object")
                for line, record in block
            ]
            yield pl.DataFrame(rows, schema, orient="row")

    def _records(self) -> Iterator[list[tuple[int, dict[str, Any] | str]]]:
        """Each line's object, or its text when it is not one."""
        first = 1
        for block in self._decoder.blocks(4 * limits.MIB):
            lines = block.decode().removesuffix("\n").split("\n")
            found: list[tuple[int, dict[str, Any] | str]] = []
            for number, line in enumerate(lines, first):
                if (text := line.strip("[], \t")) and not text.startswith(("```", "#", "//")):
                    found.append((number, _object(text)))
            first += len(lines)
            yield found


def _object(text: str) -> dict[str, Any] | str:
    try:
        record = _parse(text)
    except (ValueError, RecursionError):
        return text
    return record if isinstance(record, dict) else text


def _text(value: object) -> str | None:
    if isinstance(value, str):
        return value if value.isascii() else value.encode(errors="replace").decode()
    return None if value is None or isinstance(value, list | dict) else str(value)
