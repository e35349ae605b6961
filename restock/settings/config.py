"""restock.toml: everything that a command can be told, in one value."""

import os
import shlex
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from importlib import resources
from pathlib import Path
from typing import Any, Self

from restock.errors import InputError
from restock.settings.document import checked_table, parse_path, read_document, usual_spelling
from restock.settings.documents import Documents
from restock.settings.inputs import Input, parse_inputs
from restock.settings.kinds import KINDS
from restock.settings.loading import READ_PARSERS, LoadOptions, ReadOptions
from restock.settings.planning import PARSERS, Settings
from restock.settings.service import Notify, Schedule

FILE_NAME = "restock.toml"
DEFAULT_DB = "restock.duckdb"

_VALUES = ("db", *PARSERS, *READ_PARSERS)
_TABLES = ("inputs", "schedule", "notify", "documents")


@dataclass(frozen=True)
class Config:
    """A settings file's content. `path` is None when there is no file."""

    path: Path | None = None
    db: Path = Path(DEFAULT_DB)
    settings: Settings = field(default_factory=Settings)
    read: ReadOptions = field(default_factory=ReadOptions)
    inputs: tuple[Input, ...] = ()
    schedule: Schedule = field(default_factory=Schedule)
    notify: Notify = field(default_factory=Notify)
    documents: Documents = field(default_factory=Documents)

    @classmethod
    def find(cls, path: Path | None = None) -> Self:
        """Read the file named, else restock.toml in the working folder, else use the defaults."""
        if path is None and not Path(FILE_NAME).exists():
            return cls()
        path = path or Path(FILE_NAME)
        document = read_document(path)
        _refuse_misplaced_keys(document, path)
        table = checked_table(document, _VALUES + _TABLES, str(path))

        def label(name: str) -> str:
            return f"{name} in {path}"

        return cls(
            path=path,
            db=parse_path(table.get("db", DEFAULT_DB), label("db"), path.parent),
            settings=Settings.parse({key: table.get(key) for key in PARSERS}, label),
            read=ReadOptions.parse({key: table.get(key) for key in READ_PARSERS}, label),
            inputs=parse_inputs(table.get("inputs", {}), f"{path} [inputs]", path.parent),
            schedule=Schedule.parse(table.get("schedule", {}), f"{path} [schedule]"),
            notify=Notify.parse(table.get("notify", {}), f"{path} [notify]"),
            documents=Documents.parse(
                table.get("documents", {}), f"{path} [documents]", path.parent
            ),
        )

    def with_options(self, db: Path | None, settings: Settings, read: ReadOptions) -> Self:
        """What holds once options have beaten the file."""
        inputs = tuple(
            replace(one, read=read.over(one.read.over(self.read))) for one in self.inputs
        )
        return replace(
            self,
            db=db or self.db,
            settings=settings.over(self.settings),
            read=read.over(self.read),
            inputs=inputs,
        )

    def with_files(self, files: Mapping[str, Sequence[str | Path]]) -> Self:
        """Files named for a kind of input stand in for the file's inputs of that kind."""
        named = [
            Input(kind, tuple(map(Path, paths)), named=True, read=self.read)
            for kind, paths in files.items()
            if paths
        ]
        kept = [one for one in self.inputs if not files.get(one.kind)]
        inputs = sorted(named + kept, key=lambda one: list(KINDS).index(one.kind))
        return replace(self, inputs=tuple(inputs))

    def with_load_options(self, kind: str, options: LoadOptions) -> Self:
        """--source and --replace, applied to the inputs of one kind."""
        inputs = (
            replace(one, load=options.over(one.load)) if one.kind == kind else one
            for one in self.inputs
        )
        return replace(self, inputs=tuple(inputs))

    def command(self, words: str) -> str:
        """A command line for the user to copy, which finds this database and these settings."""
        line = f"restock {words}"
        if self.path and self.path != Path(FILE_NAME):
            line += f" --config {quoted(self.path)}"
        if self.db != (self.path.parent if self.path else Path()) / DEFAULT_DB:
            line += f" --db {quoted(self.db)}"
        return line


def write_template(path: Path) -> None:
    """Write a settings file in which every line is a comment. Never overwrites."""
    template = resources.files(__package__).joinpath("template.toml").read_text("utf-8")
    try:
        with path.open("x", encoding="utf-8") as file:
            file.write(template)
    except FileExistsError:
        raise InputError(f"{path} already exists.", "Edit it, or move it away first.") from None
    except OSError as error:
        cause = f"Cannot write {path}: {error.strerror}."
        raise InputError(cause, "Choose a folder that exists and that you may write to.") from None


def quoted(path: Path) -> str:
    """A path as a shell needs it."""
    return f'"{path}"' if os.name == "nt" else shlex.quote(str(path))


def _refuse_misplaced_keys(document: dict[str, Any], path: Path) -> None:
    """A line added at the end of a TOML file lands in whichever table came last."""
    for name, table in document.items():
        if not isinstance(table, dict):
            continue
        # An items file may well have a column for lead_time, so [columns] is let off.
        strays = [key for key in table if usual_spelling(key) in _VALUES]
        if strays and usual_spelling(name) != "columns":
            raise InputError(
                f"{path}: {strays[0]} does not belong under [{name}].",
                "Move its line to the top of the file, above every [heading].",
            )
