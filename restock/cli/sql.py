"""The command that reads the tables: sql."""

import csv
import json
import math
import sys
from collections.abc import Iterable, Sequence
from datetime import date, time
from decimal import Decimal
from itertools import islice
from typing import Any

import click

from restock.cli.options import configured
from restock.cli.text import printable
from restock.settings import Config

Rows = Iterable[Sequence[Any]]

TABLE_ROWS = 1000


@click.command()
@click.argument("query")
@click.option(
    "--format",
    "layout",
    type=click.Choice(["table", "csv", "json"], case_sensitive=False),
    default="table",
    show_default=True,
    help=f"A table shows the first {TABLE_ROWS:,} rows; csv and json give all.",
)
@configured()
def sql(config: Config, query: str, layout: str) -> None:
    """Query the database, read-only.

    QUERY is DuckDB SQL, or - to read it from standard input. "SHOW TABLES" lists the tables.
    """
    from restock.flows.query import answer

    write = {"table": _write_table, "csv": _write_csv, "json": _write_json}[layout]
    with answer(config.db, sys.stdin.read() if query == "-" else query) as (columns, rows):
        write(columns, rows)


def _write_table(columns: list[str], rows: Rows) -> None:
    from restock.cli.screen import show_table
    from restock.presentation.summary import Table

    first = list(islice(rows, TABLE_ROWS + 1))
    show_table(Table("", columns, [[_brief(value) for value in row] for row in first[:TABLE_ROWS]]))
    if len(first) > TABLE_ROWS:
        click.echo(f"Only the first {TABLE_ROWS:,} rows: use --format csv for all.", err=True)


def _write_csv(columns: list[str], rows: Rows) -> None:
    if sys.stdout.isatty():
        columns = [printable(column) for column in columns]
        rows = ([printable(v) if isinstance(v, str) else v for v in row] for row in rows)
    elif hasattr(sys.stdout, "reconfigure"):
        sys.stdout.reconfigure(encoding="utf-8", newline="")
    writer = csv.writer(sys.stdout, lineterminator="\n")
    writer.writerow(columns)
    writer.writerows(rows)


def _write_json(columns: list[str], rows: Rows) -> None:
    sys.stdout.write("[")
    for position, row in enumerate(rows):
        record = _plain(dict(zip(columns, row, strict=True)))
        sys.stdout.write((",\n " if position else "") + json.dumps(record))
    sys.stdout.write("]\n")


def _brief(value: object) -> object:
    return float(value) if isinstance(value, Decimal) else value


def _plain(value: object) -> object:
    """JSON has no dates, decimals or infinities."""
    if isinstance(value, dict):
        return {str(key): _plain(inner) for key, inner in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(inner) for inner in value]
    if isinstance(value, float | Decimal):
        return float(value) if math.isfinite(value) else None
    if isinstance(value, date | time):
        return value.isoformat()
    return value if value is None or isinstance(value, int | str) else str(value)
