"""What a command has to say, apart from where it is shown: a terminal, Prefect or a message."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple


class Note(NamedTuple):
    """A sentence, with a stable name for its subject."""

    topic: str
    message: str


@dataclass(frozen=True)
class Table:
    """Rows of plain values. `formats` gives a format, such as ".1%", for some columns."""

    title: str
    columns: Sequence[str]
    rows: Sequence[Sequence[object]]
    formats: dict[str, str] = field(default_factory=dict)
    footnote: str = ""

    def cells(self) -> list[list[str]]:
        """The rows as text."""
        specs = [self.formats.get(column) for column in self.columns]
        return [[_cell(*pair) for pair in zip(row, specs, strict=True)] for row in self.rows]

    def is_numeric(self, column: int) -> bool:
        """Whether a column is best aligned on the right."""
        return any(type(row[column]) in (int, float) for row in self.rows)


@dataclass
class Summary:
    """Each step of a pipeline adds its part. `results` and `tables` are the answer proper."""

    read: list[str] = field(default_factory=list)
    assumed: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    warnings: list[Note] = field(default_factory=list)
    results: list[str] = field(default_factory=list)
    tables: list[Table] = field(default_factory=list)
    next_steps: list[str] = field(default_factory=list)

    def warn(self, topic: str, message: str) -> None:
        """Add a warning, once, under the last topic given for it."""
        self.warnings = [known for known in self.warnings if known.message != message]
        self.warnings.append(Note(topic, message))

    def context(self) -> dict[str, list[str]]:
        """The lists that qualify the answer, by heading; empty ones are left out."""
        sections = {
            "Read": self.read,
            "Assumed": self.assumed,
            "Notes": condensed(self.notes),
            "Warnings": condensed([warning.message for warning in self.warnings]),
        }
        return {heading: lines for heading, lines in sections.items() if lines}

    def markdown(self) -> str:
        """The summary as a document, in which users' text stays text."""
        blocks = [_escape(line) for line in self.results]
        for heading, lines in reversed(self.context().items()):
            blocks += [f"### {heading}", "\n".join(f"- {_escape(line)}" for line in lines)]
        for table in self.tables:
            head, *body = [map(_escape, row) for row in (table.columns, *table.cells())]
            rows = [head, ["---"] * len(table.columns), *body]
            blocks += [f"### {table.title}", "\n".join(f"| {' | '.join(r)} |" for r in rows)]
            blocks += [_escape(table.footnote)] if table.footnote else []
        return "\n\n".join(blocks)


def counted(count: float, noun: str) -> str:
    """A count with its noun.

    >>> counted(1, "file"), counted(1200, "row")
    ('1 file', '1,200 rows')
    """
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def condensed(messages: Sequence[str]) -> list[str]:
    """Fold messages that differ only in a file's name, numbers or quotations, if there are many.

    >>> condensed([f"{day}.csv: {day} rows left out." for day in range(1, 9)])
    ['1.csv: 1 rows left out. (7 more like this)']
    """
    alike: dict[str, list[str]] = {}
    for message in dict.fromkeys(messages):
        pattern = re.sub(r'^[^:]*\.\w+: |"[^"]*"|\d[\d,.]*|s\b', "", message)
        alike.setdefault(pattern, []).append(message)
    lines = []
    for first, *rest in alike.values():
        lines += [f"{first} ({len(rest):,} more like this)"] if len(rest) > 2 else [first, *rest]
    return lines


def _cell(value: object, spec: str | None) -> str:
    if value is None:
        return ""
    if spec == ".1%" and format(value, spec) == "100.0%" and value != 1:
        return ">99.9%"
    if spec:
        return format(value, spec)
    if isinstance(value, float):
        return f"{value:.4g}" if abs(value) < 1 else f"{value:,.3f}".rstrip("0").rstrip(".")
    return str(value)


def _escape(text: str) -> str:
    return re.sub(r"[\\`*_\[\]<>|#&~!]", r"\\\g<0>", " ".join(text.split()))
