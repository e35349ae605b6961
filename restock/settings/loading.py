"""How input files are to be read, and how their rows join those already stored."""

import codecs
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any, Self

from restock.errors import InputError
from restock.settings import values
from restock.settings.kinds import KINDS

DATE_ORDERS = ("dmy", "mdy", "ymd")
BLANKS = ("unknown", "zero")


@dataclass(frozen=True)
class ReadOptions:
    """Answers to what a file cannot show by itself. None means: find out.

    `columns` maps a field to its header. The key "item" holds for every kind of input,
    and "stock.item" for one. Likewise a `sheet` is "Count" or "stock=Count". `decimal` is "." or
    ",". `blanks` says what an empty cell means in sales with one column a period.
    """

    columns: Mapping[str, str] = field(default_factory=dict)
    date_order: str | None = None
    decimal: str | None = None
    encoding: str | None = None
    sheet: tuple[str, ...] = ()
    blanks: str | None = None

    @classmethod
    def parse(cls, raw: Mapping[str, object], label: Callable[[str], str] = str) -> Self:
        """Read options as written. `label` spells an option's name for error messages."""
        given = {name: text for name, text in raw.items() if text is not None}
        return cls(**{name: READ_PARSERS[name](text, label(name)) for name, text in given.items()})

    def sheets_for(self, kind: str) -> tuple[list[str], list[str]]:
        """The sheets named for this kind of input, and those named for any."""
        pairs = [_scoped(sheet) for sheet in self.sheet]
        own, shared = ([name for scope, name in pairs if scope == one] for one in (kind, ""))
        return own, shared

    def over(self, weaker: Self) -> Self:
        """These options, completed by weaker ones."""
        given: dict[str, Any] = {name: value for name, value in vars(self).items() if value}
        # A stronger "item" must also beat a weaker "stock.item", which is more specific.
        kept = {
            key: header
            for key, header in weaker.columns.items()
            if key.rpartition(".")[2] not in self.columns
        }
        given["columns"] = kept | dict(self.columns)
        return replace(weaker, **given)


@dataclass(frozen=True)
class LoadOptions:
    """`source` names a sales channel, or one of several lists of promotions and the like.

    With `replace` a file is the whole truth for its span.
    """

    source: str | None = None
    replace: bool = False

    def over(self, weaker: Self) -> Self:
        """These options, completed by weaker ones."""
        return replace(weaker, **{name: value for name, value in vars(self).items() if value})


def _parse_columns(raw: object, name: str) -> dict[str, str]:
    """Accept a list of "field=Header", or a table with an inner table per kind."""
    remedy = 'Name the field, then its header in the file: item="Stock Code".'
    if isinstance(raw, Mapping):
        pairs = []
        for key, value in raw.items():
            inner = value.items() if isinstance(value, Mapping) else [("", value)]
            pairs += [(f"{key}.{part}".rstrip("."), header) for part, header in inner]
    elif isinstance(raw, list | tuple):
        pairs = [str(pair).partition("=")[::2] for pair in raw]
    else:
        raise InputError(f"{name} must be a table of fields and headers.", remedy)
    columns: dict[str, str] = {}
    for written, value in pairs:
        key, header = written.strip().lower().replace("-", "_"), str(value).strip()
        if not key or not header:
            raise InputError(f'{name}: "{written or header}" lacks a field or a header.', remedy)
        if "." in key:
            values.parse_choice(key.partition(".")[0], name, tuple(KINDS))
        if columns.setdefault(key, header) != header:
            cause = f'{name}: {key} is given as both "{columns[key]}" and "{header}".'
            raise InputError(cause, "Give only one of them.")
    return columns


def _scoped(sheet: str) -> tuple[str, str]:
    kind, _, name = sheet.partition("=")
    scope = kind.strip().lower()
    return (scope, name.strip()) if name and scope in KINDS else ("", sheet)


def _parse_sheets(raw: object, name: str) -> tuple[str, ...]:
    sheets = raw if isinstance(raw, list | tuple) else [raw]
    return tuple(values.parse_text(str(sheet), name) for sheet in sheets)


def _parse_decimal(text: object, name: str) -> str:
    marks = {".": ".", "point": ".", "dot": ".", ",": ",", "comma": ","}
    if (word := str(text).strip().lower()) not in marks:
        raise InputError(f'{name}: "{text}" is not a decimal mark.', "Write point or comma.")
    return marks[word]


def _parse_encoding(text: object, name: str) -> str:
    encoding = values.parse_text(text, name)
    try:
        "".encode(encoding)
    except (LookupError, ValueError):
        cause = f'{name}: "{text}" is not a known text encoding.'
        raise InputError(cause, "Try utf-8, utf-16, cp1252 or mac-roman.") from None
    return codecs.lookup(encoding).name


READ_PARSERS: dict[str, values.Parser] = {
    "columns": _parse_columns,
    "date_order": partial(values.parse_choice, choices=DATE_ORDERS),
    "decimal": _parse_decimal,
    "encoding": _parse_encoding,
    "sheet": _parse_sheets,
    "blanks": partial(values.parse_choice, choices=BLANKS),
}
