"""Where a report may be written."""

from collections.abc import Callable
from pathlib import Path

from restock.errors import InputError
from restock.settings import Config
from restock.warehouse.export.protection import refuse_protected
from restock.warehouse.export.target import Target
from restock.warehouse.queries import Connection

FILE_NAME = "report.html"
_ELSEWHERE = "Name another file: --output NAME.html. Nothing was changed."


def destination(
    config: Config, output: Path | None, con: Connection, is_report: Callable[[Path], bool]
) -> Path:
    """A report replaces an earlier report or an empty file, and nothing else."""
    path = output or config.db.with_name(FILE_NAME)
    try:
        path = path / FILE_NAME if path.is_dir() else path
        refuse_protected(Target("html", path), config, con)
        if not path.parent.is_dir():
            raise InputError(f"There is no folder {path.parent}.", _ELSEWHERE)
        if path.exists() and path.stat().st_size and not is_report(path):
            raise InputError(f"{path} exists, and is not a report of restock's.", _ELSEWHERE)
    except InputError as error:
        raise InputError(error.cause, _ELSEWHERE) from None
    except OSError as error:
        raise InputError(f"Cannot write {path}: {error.strerror or error}.", _ELSEWHERE) from None
    return path
