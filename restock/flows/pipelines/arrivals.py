"""Tell finished files from those that are still being written."""

import sys
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path

from restock.errors import BusyError, InputError


def unfinished(files: Sequence[Path], settle_seconds: float) -> set[Path]:
    """Files that change within the settling time, or that a program holds open for writing."""
    before = {file: _stamp(file) for file in files}
    newest = max((changed for changed, _ in before.values()), default=0.0)
    # A file server's clock may be ahead of ours, so the wait has a ceiling.
    time.sleep(min(max(newest + settle_seconds - time.time(), 0), settle_seconds))
    held = _open_for_writing()
    return {file for file in files if _stamp(file) != before[file] or file.resolve() in held}


@contextmanager
def unchanging(files: Sequence[Path]) -> Iterator[None]:
    """Refuse what was read meanwhile if one of the files changed: it may end in half a row."""
    before = {file: _stamp(file) for file in files}

    def check() -> None:
        for file in files:
            if _stamp(file) != before[file]:
                raise BusyError(
                    f"{file} changed while it was being read.",
                    "Try again when it is complete. Nothing was loaded.",
                )

    try:
        yield
    except InputError:
        check()
        raise
    check()


def _stamp(file: Path) -> tuple[float, int]:
    """The time and size of a plain file. A pipe's mean nothing."""
    with suppress(OSError):
        if file.is_file():
            status = file.stat()
            return status.st_mtime, status.st_size
    return 0.0, -1


def _open_for_writing() -> set[Path]:
    """Catches a writer that has stalled. Only Linux tells how a file was opened."""
    if sys.platform != "linux":
        return set()
    import psutil

    held = set()
    for process in psutil.process_iter():
        with suppress(psutil.Error, OSError):
            files = process.open_files()
            held |= {Path(file.path) for file in files if getattr(file, "mode", "r") != "r"}
    return held
