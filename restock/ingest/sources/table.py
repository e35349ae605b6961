"""What every container is reduced to."""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence

import polars as pl

from restock.errors import InputError
from restock.ingest import limits


class Grid(ABC):
    """A grid of cells that can be read any number of times."""

    name: str
    # The first rows as trimmed text. The header is one of them.
    head: list[list[str]]
    # Frames and databases name their columns; a sheet may have titles above them.
    header_is_first = False
    in_memory = False
    sheet: str | None = None
    visible = True
    separator: str | None = None

    def __init__(self, name: str) -> None:
        self.name = name
        self.notes: list[str] = []

    @abstractmethod
    def chunks(self, header_row: int, columns: Sequence[int]) -> Iterator[pl.DataFrame]:
        """The rows below the header: `line`, and each column named by its index.

        Text adds `fault`, the reason why a row's cells cannot be trusted, where a chunk has any.
        """

    def stores_as_numbers(self, columns: Sequence[int], texts: Sequence[str]) -> bool:
        """Whether these texts are our own rendering of number cells, and so have a point."""
        return False

    def release(self) -> None:
        """Free what is held in memory; a later read fetches it again."""
        return


def check_width(name: str, width: int) -> None:
    if width > limits.COLUMNS:
        raise InputError(
            f"{name}: {width:,} columns are more than the limit of {limits.COLUMNS:,}.",
            "Export one row per item and date instead, or split the file.",
        )


def damaged(name: str, what: str, error: BaseException) -> InputError:
    detail = (str(error).strip().splitlines() or [type(error).__name__])[0][:120]
    return InputError(
        f"{name}: cannot be read as {what} ({detail}).",
        "The file may be damaged, protected by a password or still being written. Export it again.",
    )


def as_text(frame: pl.DataFrame) -> list[list[str]]:
    return [["" if cell is None else str(cell).strip() for cell in row] for row in frame.rows()]


def numbered(frame: pl.DataFrame, first: int) -> pl.DataFrame:
    return frame.with_columns(line=pl.int_range(first, first + frame.height, dtype=pl.Int64))
