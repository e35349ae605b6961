"""The database file. A command builds its next state in a copy and renames that into place.

So readers never wait and never see half a run, and a crash leaves the last good file.
"""

import os
import shutil
import time
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path

import filelock

from restock.errors import BusyError, InputError, RestockError
from restock.warehouse import connections, formats, full_disk
from restock.warehouse.queries import Connection

WAIT_SECONDS = 3.0
WINDOWS = os.name == "nt"


@dataclass(frozen=True)
class Draft:
    """The next state of the database, which no one else can see yet."""

    path: Path
    con: Connection


@contextmanager
def draft(path: Path | str, *, publish: bool = True, wait: float = WAIT_SECONDS) -> Iterator[Draft]:
    """Lock, copy and migrate the database, and publish the copy if the block ends without error."""
    target = _writable(Path(path))
    with _run_lock(target, wait), _workspace(target) as folder:
        copy = folder / "next.duckdb"
        with ExitStack() as guard:
            _copy_guarded(target, copy, guard, wait)
            before = _state(target)
            with closing(connections.connect(copy)) as con:
                formats.migrate(con)
                yield Draft(copy, con)
                if not publish:
                    return
                con.execute("CHECKPOINT")
            _finish(copy, target)
            guard.enter_context(_still_ours(target, before, wait))
            if WINDOWS:  # Windows cannot rename over an open file.
                guard.close()
            _swap(copy, target, wait)


def reader(path: Path | str, *, wait: float = WAIT_SECONDS) -> Connection:
    """A read-only connection to the last published state."""
    path = Path(path)
    missing = InputError(
        f"There is no database at {path}.", "Create it with restock run SALES, or check --db."
    )
    if not path.is_file() or not path.stat().st_size:
        raise missing
    with ExitStack() as unwanted:
        con = unwanted.enter_context(closing(connections.attach(path.resolve(), wait)))
        version = formats.usable_version(con, path)
        if not version:
            raise missing
        if version == formats.latest():
            unwanted.pop_all()
            return con
    with draft(path, wait=wait):  # An older format has to be migrated before it can be read.
        pass
    return reader(path, wait=wait)


def memory() -> Connection:
    """An empty database that lives only as long as its connection."""
    con = connections.connect()
    formats.migrate(con)
    return con


def _writable(path: Path) -> Path:
    target = Path(os.path.realpath(path))
    if not target.parent.is_dir():
        raise InputError(f"The folder {target.parent} does not exist.", "Create it, or check --db.")
    if target.exists() and not target.is_file():
        raise InputError(f"{path} is not a file.", "Give --db a file name, such as restock.duckdb.")
    if target.exists() and not os.access(target, os.W_OK):
        raise RestockError(f"{target} is read-only.", "Allow writing to it. Nothing was changed.")
    return target


@contextmanager
def _run_lock(target: Path, wait: float) -> Iterator[None]:
    """Keep two runs apart. The system frees the lock when its process ends, however it ends."""
    lock = filelock.FileLock(_beside(target, ".lock"))
    try:
        lock.acquire(timeout=wait)
    except filelock.Timeout:
        holder = ""
        with suppress(OSError):
            holder = f" (PID {(_beside(target, '.draft') / 'pid').read_text()})"
        raise BusyError(
            f"Another restock run{holder} is working on {target}.",
            "Try again when it has finished. Nothing was changed.",
        ) from None
    except OSError as error:
        raise _unwritable(target, error) from None
    try:
        yield
    finally:
        lock.release()


@contextmanager
def _workspace(target: Path) -> Iterator[Path]:
    """A private folder for the copy and for anything spilled to disk."""
    folder = _beside(target, ".draft")
    shutil.rmtree(folder, ignore_errors=True)  # left by a run that was killed
    try:
        # Windows makes a private folder's files private for good, wherever they are moved.
        folder.mkdir(mode=0o777 if WINDOWS else 0o700)
    except OSError as error:
        raise _unwritable(target, error) from None
    try:
        with full_disk.explained(target):
            (folder / "pid").write_text(str(os.getpid()))
            yield folder
    finally:
        shutil.rmtree(folder, ignore_errors=True)


def _unwritable(target: Path, error: OSError) -> RestockError:
    return full_disk.refusal(target, error) or RestockError(
        f"Cannot create {error.filename or target}: {error.strerror}.",
        "restock builds each new state beside the database, so it must be able to write in "
        f"{target.parent}. Nothing was changed.",
    )


def _copy_guarded(target: Path, copy: Path, guard: ExitStack, wait: float) -> None:
    """Copy the published file, and keep writers out of it until `guard` closes."""
    if not target.exists() or not target.stat().st_size:
        _set_log_aside(target)  # That of a deleted database would be replayed into ours.
        return
    if _beside(target, ".wal").exists():
        _recover(target, wait)
    # First, since it waits for a program that holds the file, and names it.
    con = guard.enter_context(closing(connections.attach(target, wait)))
    # Closing any handle on a file drops the process's POSIX lock, so this one stays open too.
    original = guard.enter_context(target.open("rb"))
    if formats.usable_version(con, target):
        with copy.open("wb") as duplicate:
            shutil.copyfileobj(original, duplicate, 1 << 20)


def _recover(target: Path, wait: float) -> None:
    """Fold the log of a writer that died into the file, so that its work is copied too."""
    with closing(connections.attach(target, wait)) as con:
        formats.usable_version(con, target)
    with closing(connections.attach(target, wait, read_only=False)) as con:
        con.execute("CHECKPOINT")
        _set_log_aside(target)  # DuckDB leaves one that was torn before its first entry.


def _set_log_aside(target: Path) -> None:
    with suppress(FileNotFoundError):
        _beside(target, ".wal").replace(_beside(target, ".wal.orphaned"))


def _finish(copy: Path, target: Path) -> None:
    """Give the copy the original's owner and permissions, and get it onto the disk."""
    if _beside(copy, ".wal").exists():
        raise RestockError("A connection to the draft is still writing.", "Nothing was changed.")
    with copy.open("rb+") as file:
        if target.exists():
            status = target.stat()
            if hasattr(os, "chown"):
                for owner, group in ((-1, status.st_gid), (status.st_uid, -1)):
                    with suppress(OSError):
                        os.chown(copy, owner, group)
            shutil.copystat(target, copy)
            os.utime(copy)
        os.fsync(file.fileno())


@contextmanager
def _still_ours(target: Path, before: tuple[int, ...] | None, wait: float) -> Iterator[None]:
    """Lock again and look for changes, as other code in this process can drop the first lock."""
    with ExitStack() as guard:
        if before and target.exists():
            guard.enter_context(closing(connections.attach(target, wait)))
        if _state(target) != before or _beside(target, ".wal").exists():
            raise BusyError(
                f"Another program has changed {target}, or left work in {target.name}.wal.",
                "Close that program and run again. Its changes were kept, and this run's were not.",
            )
        yield


def _swap(copy: Path, target: Path, wait: float) -> None:
    """On Windows a reader or a virus scanner blocks the rename, mostly for a moment."""
    deadline = time.monotonic() + wait
    while True:
        try:
            copy.replace(target)
            break
        except PermissionError as error:
            if time.monotonic() >= deadline:
                raise BusyError(
                    f"{target} cannot be replaced: {error.strerror}.",
                    "Close any program that has it open, and run again. Nothing was changed.",
                ) from None
            time.sleep(0.1)
    with suppress(OSError):  # Not every system can sync a folder.
        folder = os.open(target.parent, os.O_RDONLY)
        try:
            os.fsync(folder)
        finally:
            os.close(folder)


def _state(target: Path) -> tuple[int, ...] | None:
    if not target.exists() or not (status := target.stat()).st_size:
        return None
    return status.st_ino, status.st_size, status.st_mtime_ns


def _beside(path: Path, suffix: str) -> Path:
    return path.with_name(path.name + suffix)
