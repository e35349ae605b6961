"""Typed tables: Parquet files, and Polars and pandas frames."""

import io
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any, cast

import polars as pl

from restock.errors import InputError
from restock.ingest import limits
from restock.ingest.sources.pandas_frames import POLARS_FAULTS, from_pandas, is_pandas
from restock.ingest.sources.table import Grid, as_text, check_width, damaged, numbered

_LARGE_ROWS = 1_000_000
_CATEGORIES = 2_000_000


class Frame(Grid):
    header_is_first = True
    in_memory = True

    def __init__(self, name: str, frame: pl.DataFrame) -> None:
        super().__init__(name)
        self._frame = _by_position(frame)
        self.head = _head(name, frame)

    def chunks(self, header_row: int, columns: Sequence[int]) -> Iterator[pl.DataFrame]:
        chosen = self._frame.select(map(str, columns))
        size = _chunk_rows(columns)
        for offset in range(0, chosen.height, size):
            yield numbered(plain(chosen.slice(offset, size)), offset + 1)


class Parquet(Grid):
    """Read with pyarrow, which reports a damaged page where Polars would panic."""

    header_is_first = True

    def __init__(self, name: str, content: Path | bytes) -> None:
        super().__init__(name)
        self._content = content
        with self._open([]) as file:
            self._schema, self._height = file.schema_arrow, file.metadata.num_rows
            self._names = self._schema.names
            check_width(name, len(self._names))
            first = next(file.iter_batches(limits.HEADER_ROWS, use_threads=False), None)
            first = first or self._schema.empty_table()
            first.validate(full=True)
            cells = {str(index): pl.Series(column) for index, column in enumerate(first.columns)}
            self.head = _head(name, pl.DataFrame(cells))
            self.head[0] = [title.strip() for title in self._names]

    def chunks(self, header_row: int, columns: Sequence[int]) -> Iterator[pl.DataFrame]:
        line = 1
        for frame in self._frames(columns):
            yield numbered(frame, line)
            line += frame.height

    def _frames(self, columns: Sequence[int]) -> Iterator[pl.DataFrame]:
        """A large file's text stays a dictionary and indices, so that each code is met once."""
        names = {str(column): self._names[column] for column in columns}
        kinds = {key: str(self._schema.types[int(key)]) for key in names}
        texts = [key for key in names if "string" in kinds[key] and "list" not in kinds[key]]
        texts = texts if self._height > _LARGE_ROWS else []
        size = _chunk_rows(columns) // 2
        held: list[pl.DataFrame] = []
        unrepeated: list[str] = []
        with self._open([names[key] for key in texts]) as file:
            for batch in file.iter_batches(size, columns=list(names.values()), use_threads=False):
                batch.validate(full=not texts)
                table = {key: batch[name] for key, name in names.items()}
                table |= {key: table[key].dictionary_decode() for key in unrepeated}
                held.append(pl.DataFrame({key: pl.Series(cells) for key, cells in table.items()}))
                if sum(frame.height for frame in held) >= size:
                    frame, held = pl.concat(held), []
                    unrepeated += [key for key in texts if _ever_new(frame[key])]
                    yield plain(frame)
            if held:
                yield plain(pl.concat(held))

    @contextmanager
    def _open(self, dictionaries: list[str]) -> Iterator[Any]:
        import pyarrow as pa
        import pyarrow.parquet as pq

        content = self._content
        try:
            with (
                content.open("rb") if isinstance(content, Path) else io.BytesIO(content) as stream,
                pq.ParquetFile(stream, read_dictionary=dictionaries, pre_buffer=False) as file,
            ):
                yield file
        except InputError:
            raise
        except (*POLARS_FAULTS, pa.ArrowException, KeyError) as error:
            raise damaged(self.name, "Parquet", error) from None


def _ever_new(column: pl.Series) -> bool:
    """Polars keeps every category it has met, and order numbers have no end."""
    if column.dtype != pl.Categorical or cast(int, column.to_physical().max() or 0) < _CATEGORIES:
        return False
    return column.n_unique() > len(column) / 10


def as_frame(source: Any, kind: str) -> pl.DataFrame:
    """A Polars or pandas frame, or a pandas Series, as the frame that is read."""
    if isinstance(source, pl.LazyFrame):
        return source.collect()
    if isinstance(source, pl.DataFrame):
        return source
    if is_pandas(source):
        return from_pandas(source, kind)
    raise InputError(
        f"{kind}: cannot read a {type(source).__name__}.",
        "Pass a path, a Polars frame, or a pandas frame or Series.",
    )


def plain(frame: pl.DataFrame) -> pl.DataFrame:
    """Reduce the types to text, numbers, flags, dates and local times."""
    changed = [new for column in frame if (new := _plain(column)) is not column]
    return frame.with_columns(changed) if changed else frame


def _plain(column: pl.Series) -> pl.Series:
    kind = column.dtype
    if isinstance(kind, pl.Datetime) and kind.time_zone:
        return column.dt.replace_time_zone(None)
    if kind == pl.Binary:
        texts = [value if value is None else value.decode(errors="replace") for value in column]
        return pl.Series(column.name, texts, pl.String)
    if kind == pl.Duration:
        days = column.dt.total_seconds() / 86_400
        return (days.cast(pl.String) + "d").alias(column.name)
    if kind in (pl.Null, pl.Enum, pl.Time):
        return column.cast(pl.String)
    if kind == pl.Object:
        texts = [value if value is None else str(value) for value in column]
        return pl.Series(column.name, texts, pl.String)
    if kind.is_float():
        # By way of text, 0.1 in single precision becomes 0.1 and not 0.10000000149.
        wide = column if kind == pl.Float64 else column.cast(pl.String).cast(pl.Float64)
        return wide.fill_nan(None)
    if kind.is_numeric() or kind in (pl.String, pl.Categorical, pl.Boolean, pl.Date, pl.Datetime):
        return column
    return pl.repeat(None, len(column), dtype=pl.String, eager=True).alias(column.name)


def _head(name: str, frame: pl.DataFrame) -> list[list[str]]:
    check_width(name, frame.width)
    sample = plain(_by_position(frame.head(limits.HEADER_ROWS)))
    # A date beyond Python's range would raise, and no one looks at dates here.
    rows = as_text(sample.with_columns(pl.selectors.temporal().to_physical()))
    return [[column.strip() for column in frame.columns], *rows]


def _by_position(frame: pl.DataFrame) -> pl.DataFrame:
    """Polars would take a column called ^a$ or * for a pattern."""
    renamed = frame.clone()
    renamed.columns = [str(index) for index in range(frame.width)]
    return renamed


def _chunk_rows(columns: Sequence[int]) -> int:
    return max(2, limits.BATCH_ROWS * 8 // max(8, len(columns)))
