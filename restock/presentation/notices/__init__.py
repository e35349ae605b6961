"""Put the engine's notices into words.

The TOML files of this folder give the text of each code. A whole note is a table with its `kind`
and `topic`; a clause of another note is a plain string under `[clauses]`. A text is a format
string over the notice's fields, with these formats beside Python's own:

| Format | Gives |
| --- | --- |
| `#line` | "1 line" or "3 lines", from a number or a list |
| `examples` | the first few names of a list |
| `days` | a duration, or the range of a pair |
| `percent` | a share with no needless decimals |
| `weekdays`, `options` | weekday numbers as names; settings as command-line options |

A field that holds a notice or a list of them becomes its clauses, and None becomes nothing.
"""

import tomllib
from collections.abc import Callable, Iterable, Sized
from functools import cache
from importlib.resources import files
from string import Formatter
from typing import Any

import polars as pl

from restock.planning.notices import Notice
from restock.presentation.summary import counted
from restock.presentation.wording import days, examples
from restock.settings.values import WEEKDAYS


def in_words(notice: Notice) -> str:
    """The sentence of a notice.

    >>> in_words(Notice("undated_orders", {"orders": 2}))
    '2 open orders with no date taken to be halfway here.'
    """
    text = _Words().vformat(_catalogue()[notice.code]["text"], (), notice.fields)
    return text[:1].upper() + text[1:]


def note_rows(notices: Iterable[Notice]) -> pl.DataFrame:
    """The kind, topic and message of each. A field `topic` overrules that of the code."""
    rows = []
    for notice in notices:
        entry = _catalogue()[notice.code]
        message = notice.fields.get("message") or in_words(notice)
        rows.append((entry["kind"], notice.fields.get("topic") or entry["topic"], message))
    return pl.DataFrame(rows, dict.fromkeys(("kind", "topic", "message"), pl.String), orient="row")


def assumptions(notices: Iterable[Notice]) -> list[str]:
    return note_rows(notices).filter(kind="assumption")["message"].to_list()


@cache
def _catalogue() -> dict[str, dict[str, str]]:
    entries: dict[str, dict[str, str]] = {}
    for file in files(__package__).iterdir():
        if file.name.endswith(".toml"):
            table = tomllib.loads(file.read_text(encoding="utf-8"))
            clauses = {code: {"text": text} for code, text in table.pop("clauses", {}).items()}
            entries |= table | clauses
    return entries


def _span(length: float | tuple[float, float]) -> str:
    low, high = length if isinstance(length, tuple) else (length, length)
    return days(high) if high - low < 0.05 else f"{round(low, 1):g} to {days(high)}"


_FORMATS: dict[str, Callable[[Any], str]] = {
    "examples": examples,
    "days": _span,
    "percent": lambda share: f"{share * 100:g}%",
    "weekdays": lambda numbers: ", ".join(f"{WEEKDAYS[day].title()}s" for day in numbers),
    "options": lambda names: ", ".join(f"--{name.replace('_', '-')}" for name in names),
}


class _Words(Formatter):
    def format_field(self, value: Any, spec: str) -> str:
        if value is None:
            return ""
        if isinstance(value, Notice):
            return self.vformat(_catalogue()[value.code]["text"], (), value.fields)
        if spec.startswith("#"):
            return counted(len(value) if isinstance(value, Sized) else value, spec[1:])
        if spec in _FORMATS:
            return _FORMATS[spec](value)
        if isinstance(value, list):
            return "; ".join(self.format_field(clause, "") for clause in value)
        return format(value, spec)
