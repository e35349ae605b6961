"""Tell what a file is by its content, and open archives."""

import gzip
import io
import re
import zipfile
import zlib
from collections import deque
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from pathlib import Path, PurePosixPath
from typing import IO, Any

from restock.errors import InputError
from restock.ingest import limits
from restock.ingest.paths import holds_data, unopenable
from restock.ingest.sources.delimited import Delimited
from restock.ingest.sources.encodings import BLOCK_BYTES, Decoder
from restock.ingest.sources.frames import Parquet
from restock.ingest.sources.json_lines import JsonLines
from restock.ingest.sources.table import Grid, damaged
from restock.ingest.sources.workbooks import sheets
from restock.settings import ReadOptions

_DEEPEST_ARCHIVE = 2
# A gzip that may expand to no more than this is measured before it is read: that is many times
# quicker than parsing rows until the limit is reached.
_MEASURED_FIRST = limits.EXPANSION * 16 * limits.MIB
_WORKBOOK_PARTS = {"xl/workbook.xml", "xl/workbook.bin", "content.xml"}
_ARCHIVE_FAULTS = (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, ValueError, OSError)
_JSON = re.compile(rb'((```|#|//).*\s+){0,5}(\[\s*)?\{\s*"')
_NOT_TABLES = {
    b"%PDF": "a PDF document",
    b"SQLite format 3": "a SQLite database, which is read through a query in restock.toml",
    b"\xfd7zXZ": "an xz archive",
    b"7z\xbc\xaf": "a 7z archive",
    b"Rar!": "a RAR archive",
    b"\x28\xb5\x2f\xfd": "a Zstandard archive",
    b"BZh9": "a bzip2 archive",
    b"<!DOCTYPE": "a web page",
    b"<html": "a web page",
    b"<table": "a web page",
    b"<?xml": "an XML document",
}


@dataclass(frozen=True)
class Payload:
    """The bytes of a file, or of a file inside an archive."""

    name: str
    opener: Callable[[], Any]
    max_bytes: int
    path: Path | None = None
    depth: int = 0

    @contextmanager
    def open(self) -> Iterator[IO[bytes]]:
        try:
            with self.opener() as stream:
                yield stream
        except InputError:
            raise
        except _ARCHIVE_FAULTS as error:
            if self.path and isinstance(error, OSError):
                raise unopenable(self.name, error) from None
            raise damaged(self.name, "an archive", error) from None

    def blocks(self, size: int = BLOCK_BYTES) -> Iterator[bytes]:
        total = 0
        with self.open() as stream:
            while block := stream.read(size):
                total += len(block)
                if total > self.max_bytes:
                    raise _overblown(self.name)
                yield block

    def whole(self) -> Path | bytes:
        """Something that can be read in any order."""
        if self.path:
            return self.path
        content = io.BytesIO()
        for block in self.blocks():
            content.write(block)
            if content.tell() > limits.IN_MEMORY_BYTES:
                raise _too_large(self.name, limits.IN_MEMORY_BYTES, "Unpack the archive first.")
        return content.getvalue()


def open_file(path: Path, options: ReadOptions) -> list[list[Grid]]:
    """For each file here, one in most cases, the tables of which one is to be read."""
    name = str(path).encode(errors="replace").decode()
    try:
        size = path.stat().st_size
        if not path.is_file():
            # A pipe can be read only once.
            with path.open("rb") as pipe:
                content = pipe.read(limits.IN_MEMORY_BYTES + 1)
            if len(content) > limits.IN_MEMORY_BYTES:
                raise _too_large(name, limits.IN_MEMORY_BYTES, "Write it to a file first.")
            return _open(Payload(name, partial(io.BytesIO, content), _room(len(content))), options)
    except OSError as error:
        raise unopenable(name, error) from None
    if size > limits.FILE_BYTES:
        raise _too_large(name, limits.FILE_BYTES, "Split it by date.")
    return _open(Payload(name, partial(path.open, "rb"), _room(size), path), options)


def _room(size: int) -> int:
    return min(limits.FILE_BYTES, max(limits.EXPANSION_ALLOWANCE, limits.EXPANSION * size))


def _open(payload: Payload, options: ReadOptions) -> list[list[Grid]]:
    name = payload.name
    start = next(payload.blocks(4096), b"")
    if payload.depth > _DEEPEST_ARCHIVE:
        raise InputError(f"{name}: archives are nested too deeply.", "Unpack it first.")
    if start.startswith(b"\x1f\x8b"):
        inner = Payload(name, partial(_gunzip, payload), payload.max_bytes, None, payload.depth + 1)
        if payload.max_bytes <= _MEASURED_FIRST:
            deque(inner.blocks(), maxlen=0)
        return _open(inner, options)
    if start.startswith((b"PK\x03\x04", b"PK\x05\x06")):
        return _open_zip(payload, options)
    if start.startswith(b"\xd0\xcf\x11\xe0"):
        return [sheets(name, payload.whole())]
    if start.startswith(b"PAR1"):
        return [[Parquet(name, payload.whole())]]
    text = start.lstrip(b"\xef\xbb\xbf\xff\xfe \t\r\n\0")
    for mark, what in _NOT_TABLES.items():
        if text.lower().startswith(mark.lower()):
            raise InputError(f"{name}: this is {what}.", "Export the table as CSV or xlsx.")
    if start[257:263] in (b"ustar\0", b"ustar "):
        raise InputError(f"{name}: this is a tar archive.", "Unpack it first, or use zip.")
    decoder = Decoder(name, payload.blocks, start, options.encoding)
    is_json = _JSON.match(text.replace(b"\0", b""))
    return [[JsonLines(name, decoder) if is_json else Delimited(name, decoder)]]


@contextmanager
def _gunzip(payload: Payload) -> Iterator[gzip.GzipFile]:
    with payload.opener() as packed, gzip.GzipFile(fileobj=packed) as stream:
        yield stream


def _open_zip(payload: Payload, options: ReadOptions) -> list[list[Grid]]:
    whole = payload.whole()
    try:
        archive = zipfile.ZipFile(whole if isinstance(whole, Path) else io.BytesIO(whole))
    except _ARCHIVE_FAULTS as error:
        raise damaged(payload.name, "a zip archive or workbook", error) from None
    members = archive.infolist()
    size = sum(member.file_size for member in members)
    if size > payload.max_bytes or len(members) > limits.ARCHIVE_MEMBERS:
        raise _overblown(payload.name)
    if _WORKBOOK_PARTS & set(archive.namelist()):
        with archive:
            if size > limits.IN_MEMORY_BYTES:
                raise _too_large(payload.name, limits.IN_MEMORY_BYTES, "Export it as CSV.")
            return [sheets(payload.name, whole, archive)]
    found = []
    for member in sorted(members, key=lambda member: member.filename):
        if holds_data(PurePosixPath(member.filename)) and not member.is_dir():
            name = f"{payload.name}/{member.filename}"
            share = max(member.file_size, payload.max_bytes * member.file_size // max(size, 1))
            inner = Payload(name, partial(archive.open, member), share, None, payload.depth + 1)
            found += _open(inner, options)
    if not found:
        raise InputError(
            f"{payload.name}: the archive holds no data files.",
            "It should hold CSV, Excel, Parquet or JSON Lines files.",
        )
    return found


def _overblown(name: str) -> InputError:
    return InputError(
        f"{name}: the archive expands to over {limits.EXPANSION} times its size, "
        f"or to over {limits.ARCHIVE_MEMBERS:,} files.",
        "If you trust it, unpack it and load the files.",
    )


def _too_large(name: str, limit: int, remedy: str) -> InputError:
    return InputError(f"{name}: larger than the limit of {limit // 2**30} GiB.", remedy)
