"""Where a run's inputs come from: files, or a query on the user's own database."""

from dataclasses import dataclass, field
from functools import partial
from pathlib import Path

from restock.errors import InputError
from restock.settings import values
from restock.settings.document import as_list, checked_table, parse_path, parsed_table
from restock.settings.kinds import KINDS
from restock.settings.loading import READ_PARSERS, LoadOptions, ReadOptions


@dataclass(frozen=True)
class Input:
    """Files of one kind, or one query, with the options that load them.

    A query on sales or availability fetches only the `recent` days before the last one loaded.
    `named` files come from the command line, and so are meant for the night of its --as-of.
    """

    kind: str
    paths: tuple[Path, ...] = ()
    url: str | None = field(default=None, repr=False)
    query: str | None = None
    recent: float = 14.0
    named: bool = False
    read: ReadOptions = field(default_factory=ReadOptions)
    load: LoadOptions = field(default_factory=LoadOptions)


def parse_inputs(raw: object, where: str, folder: Path) -> tuple[Input, ...]:
    """The [inputs] table. Each kind takes a path, a table, or a list of those."""
    inputs = []
    for kind, entries in checked_table(raw, tuple(KINDS), where).items():
        # Plain paths are read together, so that one file can settle another's date order.
        paths = [entry for entry in as_list(entries) if not isinstance(entry, dict)]
        tables = [entry for entry in as_list(entries) if isinstance(entry, dict)]
        for table in [{"path": paths}] * bool(paths) + tables:
            inputs.append(_parse_input(kind, table, f"{where} {kind}", folder))
    return tuple(sorted(inputs, key=lambda one: list(KINDS).index(one.kind)))


def _parse_input(kind: str, raw: object, where: str, folder: Path) -> Input:
    parsers: dict[str, values.Parser] = {
        "path": lambda paths, name: tuple(parse_path(one, name, folder) for one in as_list(paths)),
        "url": partial(_parse_url, folder=folder),
        "query": values.parse_text,
        "recent": values.parse_duration,
        "source": values.parse_text,
        "replace": values.parse_flag,
        **READ_PARSERS,
    }
    table = parsed_table(raw, parsers, where)
    if {key for key in ("path", "url", "query") if table.get(key)} not in (
        {"path"},
        {"url", "query"},
    ):
        raise InputError(
            f"{where} needs either a path, or a url and a query.",
            'Write { path = "sales.csv" } or { url = "sqlite:///shop.db", query = "SELECT ..." }.',
        )
    read = ReadOptions(**{key: table.pop(key) for key in READ_PARSERS if key in table})
    load = LoadOptions(source=table.pop("source", None), replace=table.pop("replace", False))
    return Input(kind, table.pop("path", ()), read=read, load=load, **table)


def _parse_url(raw: object, name: str, folder: Path) -> str:
    url = values.parse_text(raw, name)
    file = url.removeprefix("sqlite:///")
    return url if file == url or "${" in file else f"sqlite:///{folder / file}"
