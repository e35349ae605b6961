"""Reword advice about the command's options for a caller from Python."""

import re

from restock.settings import KINDS
from restock.settings.loading import READ_PARSERS
from restock.settings.planning import PARSERS

_KEYWORDS = {*KINDS, *READ_PARSERS, *PARSERS}
_COLUMN = re.compile(r'--column (?:"([\w.]+)=([^"]*)"|([\w.]+)=(\.\.\.|\w+))')
_NEXT_COLUMN = re.compile(r"\} columns=\{")
_OPTION = re.compile(
    r'(?<![\w"-])--([a-z-]+)(?: FILE| ("[^"]*"|dmy|mdy|ymd|point|comma|zero|day\b|\d[\d./a-z]*\b))?'
)


def in_keywords(message: str) -> str:
    """
    >>> print(in_keywords("Pass --date-order dmy, --items FILE or --column price=none."))
    Pass date_order="dmy", items= or columns={"price": None}.
    >>> print(in_keywords('Pass --column item=HEADER --column "date=Sold on".'))
    Pass columns={"item": "HEADER", "date": "Sold on"}.
    """
    return _OPTION.sub(_keyword, _NEXT_COLUMN.sub(", ", _COLUMN.sub(_column, message)))


def _column(found: re.Match[str]) -> str:
    field, header = found[1] or found[3], found[2] or found[4]
    value = "None" if header == "none" else f'"{header}"'
    return f'columns={{"{field}": {value}}}'


def _keyword(found: re.Match[str]) -> str:
    name = "columns" if found[1] == "column" else found[1].replace("-", "_")
    if name not in _KEYWORDS:
        return found[0]
    value = (found[2] or "").strip('"')
    return f'{name}="{value}"' if value else f"{name}="
