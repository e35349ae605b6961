"""Write a file whole or not at all, with text that a spreadsheet will not run."""

import codecs
import os
import secrets
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO

import polars as pl

from restock.errors import InputError
from restock.warehouse import full_disk

FORMULA = r"^(?:\s*[=+\-@＝＋－＠]|[\t\r])"


@contextmanager
def replacing(path: Path) -> Iterator[BinaryIO]:
    """A file that takes the place of `path` once it is complete and on disk."""
    real = Path(os.path.realpath(path))
    draft = real.with_name(f".restock-{secrets.token_hex(6)}.tmp")
    try:
        with draft.open("xb") as file:
            if real.exists():
                real.open("r+b").close()  # a rename would get past a read-only file
                shutil.copymode(real, draft)
            yield file
            file.flush()
            os.fsync(file.fileno())
        draft.replace(real)
    except OSError as error:
        raise InputError(
            f"Cannot write {path}: {error.strerror or error}.",
            f"{_remedy(real, error)} Nothing was changed.",
        ) from None
    finally:
        if os.path.lexists(draft):
            draft.unlink()


def write_csv(frame: pl.DataFrame, file: BinaryIO) -> None:
    """UTF-8. Text that could be taken for a formula gets an apostrophe in front."""
    safe = frame.with_columns(pl.col(pl.String).str.replace(FORMULA, "'${0}"))
    file.write(safe.write_csv(float_scientific=False).encode())


def write_byte_order_mark(frame: pl.DataFrame, file: BinaryIO) -> None:
    """Tell Excel that the CSV is UTF-8, or on Windows it reads "é" as "Ã©".

    Plain ASCII reads the same either way, and is spared a mark that trips some programs.
    """
    texts = (column for column in frame if column.dtype == pl.String)
    if any(column.str.contains(r"[^\x00-\x7f]").any() for column in texts):
        file.write(codecs.BOM_UTF8)


def formula_like(frame: pl.DataFrame) -> int:
    """The number of rows in which `write_csv` would alter some text."""
    altered = pl.any_horizontal(pl.col(pl.String).str.contains(FORMULA))
    return int(frame.select(altered.sum()).item())


def _remedy(path: Path, error: OSError) -> str:
    if full_disk.reason(error):
        return "Free some space, or choose another disk."
    # Windows reports a file that another program holds as one that we may not write.
    if isinstance(error, PermissionError) and os.path.exists(path):  # noqa: PTH110 (never raises)
        return "Close it if it is open in Excel or another program, or choose another name."
    return "Choose a folder that exists and that you may write to."
