"""Turn files, folders and patterns into a list of files."""

import glob
import os
from collections.abc import Iterable
from pathlib import Path, PurePath

from restock.errors import InputError

SUFFIXES = (
    *(".csv", ".tsv", ".tab", ".psv", ".txt", ".jsonl", ".ndjson", ".parquet", ".pq"),
    *(".xlsx", ".xlsm", ".xlsb", ".xls", ".ods", ".gz", ".zip"),
)


def expand(paths: Iterable[str | os.PathLike[str]]) -> list[Path]:
    """The files that these files, folders and patterns name, each once."""
    files: dict[Path, Path] = {}
    for given in paths:
        try:
            for file in _files(Path(os.path.expanduser(given))):  # noqa: PTH111 (never raises)
                files.setdefault(file.resolve(), file)
        except OSError as error:
            raise unopenable(str(given), error) from None
    return list(files.values())


def holds_data(path: PurePath) -> bool:
    """Whether a file met in a folder or an archive is meant to be read."""
    hidden = any(part.startswith((".", "~$", "__MACOSX")) for part in path.parts)
    prose = path.stem.lower() in ("readme", "license", "licence", "notes")
    return path.suffix.lower() in SUFFIXES and not hidden and not prose


def unopenable(name: str, error: OSError) -> InputError:
    remedy = "Check the path and its permissions."
    if isinstance(error, PermissionError):  # as Windows reports a file that is held open
        remedy = "Close it if it is open in Excel or another program, and check its permissions."
    return InputError(f"{name}: cannot be opened ({error.strerror or error}).", remedy)


def _files(path: Path) -> list[Path]:
    if path.is_dir():
        found = _inside(path)
        if not found:
            raise InputError(
                f"{path}: the folder holds no data files.",
                f"Put the exports in it. These endings are read: {' '.join(SUFFIXES)}",
            )
        return found
    if path.exists():
        return [path]
    if not set("*?[") & set(str(path)):
        raise InputError(f"{path}: there is no such file or folder.", "Check the path.")
    found = []
    for match in map(Path, sorted(glob.glob(str(path), recursive=True))):  # noqa: PTH207
        if match.is_dir():
            found += _inside(match)
        elif holds_data(Path(match.name)) or (path.suffix and match.suffix == path.suffix):
            found += [] if match.name.startswith("~$") else [match]
    if not found:
        raise InputError(f"{path}: no file matches this pattern.", "Check the pattern.")
    return found


def _inside(folder: Path) -> list[Path]:
    files = (file for file in sorted(folder.rglob("*")) if file.is_file())
    return [file for file in files if holds_data(file.relative_to(folder))]
