"""Codes and names: text that stays as written, less what a spreadsheet did to it."""

import re
import unicodedata
from decimal import Decimal
from functools import lru_cache

import polars as pl

from restock.ingest import limits
from restock.ingest.values.distinct import changed, distinct, is_spreadsheet_error

# How Odoo writes a product.
CODE_AND_NAME = re.compile(r"\[([^\[\]]+)\] (.+)")
_INVISIBLE = re.compile(
    "\x1b\\[[0-9;]*m|[\x00-\x08\x0e-\x1f\x7f\u200b\u2060\ufeff\u00ad\u200e\u200f]"
)
_BREAKS = re.compile(r"\s*[\t\n\v\f\r\x85\u2028\u2029]\s*|[\xa0\u202f]")
_FULL_WIDTH = {0xFEE0 + letter: letter for letter in range(ord("!"), ord("~") + 1)}
_GUARDED = re.compile(r"""=?"([^"]*)"|'([^']*)'|'(\d+)""")
# A number format puts these marks into a code; a point or a plain space may be the code's own.
_GROUPED = re.compile(r"[1-9]\d{0,2}(?:[,\xa0\u202f]\d{3})+(?:\.00?)?")
_SCIENTIFIC = re.compile(r"\d[.,](\d+)[eE]\+(\d\d)")
# Anything that `code` might change matches this; most columns have nothing that does.
_SUSPECT = (
    r"[^ -~]|[.,]00?$|,\d{3}$|\+\d\d$| $|^(?:[ =\x22'#\[(<\\?-]|$|[Nn](?:[/.]?[Aa][.Nn]?|...)$)"
)
_PROSE = ("description", "note", "address")
_ITEMS = ("item", "component", "replaced_by", "like")
_ABSENT = ("n/a", "n.a.", "null", "(null)", "none", "nan", "<na>", "\\n", "(blank)", "-", "--", "?")


def read_codes(column: pl.Series, field: str, required: bool) -> pl.Series:
    """Clean text, null where the cell is empty or holds no usable code."""
    if column.dtype.is_integer():
        return column.cast(pl.String)
    if column.dtype not in (pl.String, pl.Categorical):
        column = _spelt(column)
    suspects = distinct(column, _SUSPECT, longer_than=limits.CODE_CHARACTERS)
    cleaned = ((text, code(text, field, required)) for text in suspects)
    return changed(column, {text: clean for text, clean in cleaned if clean != text})


@lru_cache(maxsize=2**15)
def code(text: str, field: str, required: bool) -> str | None:
    """
    >>> code(" 17850.0", "customer", False), code("00123", "item", True)
    ('17850', '00123')
    """
    text = text.strip()[: 2 * limits.CODE_CHARACTERS]
    if field not in _PROSE and _GROUPED.fullmatch(text):
        text = re.sub(r"[,\s]", "", text)
    if field == "address":
        text = re.sub(r",?\s*[\r\n]\s*", ", ", text)
    if not (text.isascii() and text.isprintable()):
        text = _BREAKS.sub(" ", _INVISIBLE.sub("", unicodedata.normalize("NFC", text)))
        text = text.translate(_FULL_WIDTH).strip()
    if named := CODE_AND_NAME.fullmatch(text):
        text = named[2] if field == "description" else named[1] if field in _ITEMS else text
    if field in _PROSE:
        return text[: limits.CODE_CHARACTERS] or None
    if guarded := _GUARDED.fullmatch(text):
        text = guarded[guarded.lastindex or 0].strip()
    if len(text) > limits.CODE_CHARACTERS or is_spreadsheet_error(text) or lost_digits(text):
        return None
    # NA is North America, and an item may be called None.
    if text.lower() in (("n/a",) if required else _ABSENT):
        return None
    if text.upper() == "NA" and field in ("customer", "order"):
        return None
    if _SCIENTIFIC.fullmatch(text):
        return str(int(Decimal(text.replace(",", "."))))
    return re.sub(r"^(0|[1-9]\d*)[.,]00?$", r"\1", text) or None


def lookalikes(column: pl.Series) -> tuple[str, str] | None:
    """Two codes that differ only in a full stop or a comma at the end."""
    spellings = {text.lower(): text for text in sorted(distinct(column))}
    for folded, text in spellings.items():
        if (bare := folded.rstrip(".,")) != folded and bare in spellings:
            return spellings[bare], text
    return None


def lost_digits(text: str) -> bool:
    """Whether a spreadsheet rounded a long code, so that different codes now look alike."""
    found = _SCIENTIFIC.fullmatch(text)
    return bool(found and len(found[1]) < int(found[2]))


def _spelt(column: pl.Series) -> pl.Series:
    if not column.dtype.is_numeric():
        return column.cast(pl.String)
    whole = column.cast(pl.Int64, strict=False)
    exact = (whole == column) & (whole.abs() < 2**53 if column.dtype.is_float() else True)
    return whole.cast(pl.String).zip_with(exact.fill_null(False), column.cast(pl.String))
