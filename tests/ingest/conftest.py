from types import SimpleNamespace

import polars as pl
import pytest

from restock.ingest import read_all
from restock.settings import ReadOptions


@pytest.fixture
def write(tmp_path):
    def write(content, name="input.csv"):
        path = tmp_path / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    return write


@pytest.fixture(scope="session")
def take():
    """Read sources to the end, checking that every row is accounted for."""

    def take(*sources, kind="sales", known=None, **options):
        readings = list(read_all(kind, sources, ReadOptions(**options), known))
        batches = [batch for reading in readings for batch in reading.batches()]
        frame = pl.concat(batches, how="diagonal_relaxed") if batches else pl.DataFrame()
        rejects = pl.concat(reading.rejects for reading in readings)
        if kind != "availability":
            assert sum(reading.rows for reading in readings) == frame.height + rejects.height

        def rows(*fields):
            return frame.select(fields).with_columns(pl.selectors.temporal().cast(str)).rows()

        return SimpleNamespace(
            frame=frame,
            rows=rows,
            column=lambda field: [value for (value,) in rows(field)],
            rejects=dict(rejects.select("line", "reason").rows()),
            reading=readings[0],
            said="\n".join(text for r in readings for text in r.notes + r.warnings),
        )

    return take


@pytest.fixture
def load(take, write):
    """Read a file with this content."""
    return lambda content, kind="sales", **options: take(write(content), kind=kind, **options)
