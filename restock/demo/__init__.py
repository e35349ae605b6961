"""A made-up chain of grocers, whose files show every feature."""

from datetime import date, timedelta
from importlib import resources
from pathlib import Path

import polars as pl

from restock.demo.exports import generate
from restock.errors import InputError
from restock.settings import KINDS
from restock.settings.config import DEFAULT_DB, FILE_NAME

_WRITTEN = (*(f"{kind}.csv" for kind in KINDS), FILE_NAME, DEFAULT_DB, "report.html")


def write_demo(folder: Path, last_day: date | None = None) -> bool:
    """Write the chain's files and settings. An earlier demo is kept, and gives False."""
    settings = resources.files(__package__).joinpath(FILE_NAME).read_bytes()
    heading = settings.splitlines()[0]
    remedy = "Name a new folder: restock demo FOLDER"
    try:
        taken = [name for name in _WRITTEN if (folder / name).exists()]
        if FILE_NAME in taken and (folder / FILE_NAME).read_bytes().startswith(heading):
            return False
        if taken:
            raise InputError(f"The demo would overwrite {folder / taken[0]}.", remedy)
        tables = generate(last_day or date.today() - timedelta(1))
        folder.mkdir(parents=True, exist_ok=True)
        for kind, table in tables.items():
            _without_needless_decimals(table).write_csv(folder / f"{kind}.csv")
        (folder / FILE_NAME).write_bytes(settings)
    except OSError as error:
        raise InputError(f"Cannot write to {folder}: {error.strerror or error}.", remedy) from None
    return True


def _without_needless_decimals(table: pl.DataFrame) -> pl.DataFrame:
    return table.with_columns(pl.col(pl.Float64).round(3).cast(pl.String).str.strip_suffix(".0"))
