"""Any bytes give rows or a clear error.

Each trial damages a sound file, and reads it as some kind of input. RESTOCK_FUZZ_TRIALS sets how
many there are; a failure names its seed.
"""

import gzip
import io
import os
import random
import tomllib
import zipfile
from pathlib import Path

import polars as pl
import pytest
import xlsxwriter

from restock.errors import InputError
from restock.ingest import read_all
from restock.settings import KINDS

TRIALS = int(os.environ.get("RESTOCK_FUZZ_TRIALS", "100"))
SOUND = [
    (path.stem, case["file"])
    for path in sorted(Path(__file__).with_name("layouts").glob("*.toml"))
    for case in tomllib.loads(path.read_text("utf-8")).values()
]
ODD_CELLS = [
    *("", "-", "0", "-1", "1e308", "nan", "inf", "9" * 30, "1,234", "1.234", "50%", "²", "٣", "$"),
    *("#N/A", "Total", "yes", "case", "0 kg", "Case of 0", "0 for 0", '"', "\\", "^a$", "*", "{}"),
    *("0000-00-00", "9999-12-31", "31/02/2024", "Jan 24", "2024-W54", "x" * 600, "\u202e", "\0"),
]


def damaged_table(text, rng):
    separator = max(",;\t", key=text.count)
    rows = [line.split(separator) for line in text.splitlines()]
    for _ in range(rng.randint(1, 4)):
        row, column = rng.choice(rows), rng.randrange(len(rows[0]))
        cell, other = rng.choice(ODD_CELLS), rng.choice(SOUND)[1].partition("\n")[0]
        match rng.randrange(6):
            case 0:
                row[column : column + 1] = [cell]
            case 1:
                for below in rows[1:]:
                    below[column : column + 1] = [cell]
            case 2:
                rows[0][column] = rng.choice(other.split(max(",;\t", key=other.count)))
            case 3 if len(rows[0]) > 1:
                for each in rows:
                    del each[column : column + 1]
            case 4:
                rows.insert(rng.randrange(1, len(rows) + 1), row[:])
            case 5:
                del rows[rng.randrange(1, len(rows) + 1) :]
    return rows, separator


def packed(rows, separator, rng):
    text = "\n".join(map(separator.join, rows))
    container, buffer = rng.randrange(13), io.BytesIO()
    if container < 7:
        return text.encode(rng.choice(["utf-8"] * 6 + ["utf-16", "cp1252"]), "replace")
    if container == 7:
        return gzip.compress(text.encode(), mtime=0)
    if container == 8:
        with zipfile.ZipFile(buffer, "w") as archive:
            archive.writestr(zipfile.ZipInfo("a.csv"), text)
        return buffer.getvalue()
    cells = {
        title or str(at): ["".join(row[at : at + 1]) or None for row in rows[1:]]
        for at, title in enumerate(rows[0])
    }
    # Typed files hold numbers as numbers.
    frame = pl.DataFrame(cells, dict.fromkeys(cells, pl.String))
    typed = [(column, column.cast(pl.Float64, strict=False)) for column in frame]
    frame = pl.DataFrame([new if new.count() == old.count() else old for old, new in typed])
    if container == 12:
        with xlsxwriter.Workbook(buffer, {"in_memory": True}) as book:
            sheet = book.add_worksheet()
            for at, row in enumerate(rows):
                sheet.write_row(at, 0, row)
    else:
        (frame.write_ndjson if container == 9 else frame.write_parquet)(buffer)
    return buffer.getvalue()


def damaged_bytes(content, rng):
    for _ in range(rng.choice([0, 0, 0, 1, 5])):
        at = rng.randrange(len(content) + 1)
        content = content[:at] + rng.randbytes(rng.randrange(3)) + content[at + rng.randrange(3) :]
    return content


def trial(seed, path):
    """Whether the file gave rows."""
    rng = random.Random(seed)
    kind, text = rng.choice(SOUND)
    path.write_bytes(damaged_bytes(packed(*damaged_table(text, rng), rng), rng))
    try:
        readings = list(read_all(kind if rng.random() < 0.8 else rng.choice([*KINDS]), [path]))
        batches = [batch for reading in readings for batch in reading.batches()]
    except InputError as error:
        assert error.cause and error.remedy
        return False
    for reading in readings:
        assert all(isinstance(text, str) for text in reading.notes + reading.warnings)
        assert not reading.rejects["reason"].has_nulls()
    for batch in batches:
        assert {*KINDS[readings[0].kind].needs} <= {*batch.columns}
        figures = batch.select(pl.selectors.float())
        assert all(column.is_finite().all() for column in figures)
    return bool(batches)


@pytest.mark.slow
def test_any_bytes_give_rows_or_a_clear_error(tmp_path):
    gave_rows = []
    for seed in range(TRIALS):
        try:
            gave_rows.append(trial(seed, tmp_path / "input.csv"))
        except Exception as error:
            error.add_note(f"seed {seed}")
            raise
    assert 0.2 < sum(gave_rows) / TRIALS < 0.9
