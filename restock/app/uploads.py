"""Files from the browser. They wait in uploads/.new, and move to uploads/KIND if loaded."""

import re
import shutil
import tempfile
from collections.abc import AsyncIterator, Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from restock.errors import InputError
from restock.ingest import limits
from restock.ingest.paths import SUFFIXES
from restock.warehouse.export.files import replacing

# A larger export is better named in restock.toml than copied through a browser.
LARGEST_BYTES = 2048 * limits.MIB
_LONGEST_NAME = 200  # bytes; file systems allow 255
_WAITING = ".new"


def waiting_path(folder: Path, name: str) -> Path:
    """Where an upload of this name waits. A name that could lead anywhere else is refused."""
    if (
        re.search(r"^\.|^$|[/\\\x00-\x1f]", name)
        or len(name.encode(errors="replace")) > _LONGEST_NAME
    ):
        raise InputError(
            f'"{name[:80]}" cannot be used as the name of a file.',
            "Rename it: no slashes, no dot at the start, and not too long.",
        )
    if Path(name).suffix.lower() not in SUFFIXES:
        raise InputError(
            f"{name} is not a kind of file that restock reads.",
            f"Export it as a spreadsheet or as CSV. These endings are read: {' '.join(SUFFIXES)}",
        )
    return folder / _WAITING / name.replace(":", "-")  # On Windows a colon names a drive.


def waiting(folder: Path) -> list[str]:
    """The names of the uploads that are not loaded yet, the oldest first."""
    files = sorted((folder / _WAITING).glob("[!.]*"), key=lambda file: file.stat().st_mtime)
    return [file.name for file in files]


async def receive(folder: Path, name: str, size: int, chunks: AsyncIterator[bytes]) -> Path:
    """Store an upload whole or not at all. `size` is what the browser announced."""
    path, written = waiting_path(folder, name), 0
    _refuse_oversized(name, size)
    path.parent.mkdir(parents=True, exist_ok=True)
    with replacing(path) as file:
        async for chunk in chunks:
            _refuse_oversized(name, written := written + len(chunk))
            file.write(chunk)
        if not written:
            raise InputError(f"{name} is empty.", "Export it again.")
    return path


def kept_path(folder: Path, kind: str, name: str) -> Path:
    """Where an upload stays once it is loaded."""
    return folder / kind / waiting_path(folder, name).name


@contextmanager
def placed(folder: Path, uses: Iterable[tuple[str, str]]) -> Iterator[None]:
    """Put each (kind, name) in its place. On an error, any file that it replaced comes back."""
    copies = {kept_path(folder, kind, name): waiting_path(folder, name) for kind, name in uses}
    with tempfile.TemporaryDirectory(dir=folder, prefix=".replaced-") as aside:
        former = {path: Path(aside, str(number)) for number, path in enumerate(copies)}
        touched = []
        try:
            for path, upload in copies.items():
                path.parent.mkdir(exist_ok=True)
                if path.exists():
                    path.replace(former[path])
                touched.append(path)
                shutil.copyfile(upload, path)
            yield
        except BaseException:
            for path in touched:
                path.unlink(missing_ok=True)
                if former[path].exists():
                    former[path].replace(path)
            raise
    for upload in copies.values():
        upload.unlink(missing_ok=True)


def limit() -> dict[str, Any]:
    """The most `bytes` of an upload, and the words that refuse more. `cause` follows its name."""
    return {
        "bytes": LARGEST_BYTES,
        "cause": f"is larger than the {LARGEST_BYTES / limits.MIB:,g} MB that can be added here.",
        "remedy": "Split it or zip it, or have it named under [inputs] in restock.toml.",
    }


def _refuse_oversized(name: str, size: int) -> None:
    if size > LARGEST_BYTES:
        raise InputError(f"{name} {limit()['cause']}", limit()["remedy"])
