"""Recognise a full disk, whichever system and library reports it."""

import errno
import os
import shutil
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

import duckdb

from restock.errors import RestockError

_CODES = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)
# DuckDB passes on Windows' own sentence, and Polars adds its number.
_ON_WINDOWS = ("not enough space on the disk", "(os error 112)")
# Less than this is no room at all: DuckDB writes blocks of a quarter of it.
_MIN_FREE_BYTES = 1 << 20


def reason(error: BaseException) -> str | None:
    """The system's words for the lack of room, if that is what the error says."""
    text = str(error)
    for code in _CODES:
        if getattr(error, "errno", None) == code or os.strerror(code) in text:
            return os.strerror(code).lower()
    return "the disk is full" if any(words in text for words in _ON_WINDOWS) else None


def refusal(database: Path, error: BaseException) -> RestockError | None:
    """The error in the user's terms, if it came of a full disk."""
    why = reason(error)
    # Windows words its errors in the user's language.
    if not why and isinstance(error, duckdb.IOException):
        with suppress(OSError):
            if shutil.disk_usage(database.parent).free < _MIN_FREE_BYTES:
                why = "the disk is full"
    if not why:
        return None
    return RestockError(
        f"There is no room to write beside {database}: {why}.",
        "Free as much space as the database and the new data take together. Nothing was changed.",
    )


@contextmanager
def explained(database: Path) -> Iterator[None]:
    """Raise the refusal in place of the error. The draft must still be on the disk."""
    try:
        yield
    except RestockError:
        raise
    except Exception as error:
        if explanation := refusal(database, error):
            raise explanation from error
        raise
