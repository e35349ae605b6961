"""Tell from a header which field a column holds."""

import re
from collections.abc import Callable, Mapping, Sequence
from functools import cache, lru_cache

from restock.errors import InputError
from restock.ingest import limits, vocabulary
from restock.ingest.fields import COUNTS, NUMBERS, first_of, readable
from restock.ingest.values.units import split_header
from restock.ingest.vocabulary import fold
from restock.settings.kinds import KINDS
from restock.settings.values import suggestion

_MAX_CANDIDATES = 500
# From this reading of a header on, a unit has been taken off it, and none is better than another.
_BARE = 2
_BRACKETS = re.compile(r"[(（][^()（）]*[)）]|\[[^\[\]]*\]")
# Odoo writes the path to a field of an order's lines.
_LINES_PATH = re.compile(
    r"^((order|invoice|bom).?lines?(.ids)?|lignes de (la )?\w+|auftrags\w+|l.neas del? \w+)\s*/",
    re.IGNORECASE,
)
MONEY = re.compile(r"[$€£%]|(?<![a-z])(eur|usd|gbp|chf|value)\b", re.IGNORECASE)
_UNIT_ENDING = re.compile(
    r"(in|en)?(((working|business|calendar|werk|arbeits|kalender)?(days?|tagen?))|weeks?|wks|months?"
    r"|hours|hrs|jours(ouvres)?|semaines|mois|wochen|monaten?|dias|semanas|meses|pct"
    r"|eur|usd|gbp|pln|руб)$"
)
_IN_PIECES = re.compile(r"[(\[](units?|pcs|pieces|ea|each|stk|st.ck|unit.s|uds)\W", re.IGNORECASE)


def match(
    kind: str,
    header: Sequence[str],
    taken: Mapping[str, int],
    belies: Callable[[str, int], bool] = lambda field, column: False,
    is_empty: Callable[[int], bool] = lambda column: False,
) -> dict[str, int]:
    """The column of each field, by usual names. No column serves two fields.

    `belies` says that a column's cells rule it out for a field. One that `is_empty` is taken only
    for want of another, as it may fill up further down.
    """
    columns = dict(taken)
    known = _names_of_kind(kind)
    cells = [
        (index, cell) for index, cell in enumerate(header) if not known.isdisjoint(_keys(cell))
    ]
    # The description takes what is left: "Product" is the item unless there is also a "SKU".
    for field in sorted(readable(kind), key=lambda field: field == "description"):
        if field in columns:
            continue
        ranked = [
            (rank, index)
            for index, cell in cells[:_MAX_CANDIDATES]
            if index not in columns.values() and (rank := _rank(kind, field, cell)) is not None
        ]
        fitting = [index for _, index in sorted(ranked) if not belies(field, index)]
        if fitting:
            columns[field] = min(fitting, key=is_empty)
    return columns


def usual_fields(kind: str, header: Sequence[str]) -> dict[str, str]:
    """The fields that these headers would name in one kind of input, each with its header."""
    return {field: header[column] for field, column in match(kind, header, {}).items()}


def equally_good(kind: str, field: str, title: str, others: Sequence[str]) -> list[str]:
    """The headers with as good a claim as this one, which differ only in their brackets."""
    rank = _rank(kind, field, title)
    return [other for other in others if rank and _rank(kind, field, other) == rank]


def names(kind: str, field: str, title: str) -> bool:
    """Whether this is a usual header for a field."""
    return _rank(kind, field, title) is not None


def recognised(cell: str) -> bool:
    """Whether this is a usual header in any kind of input."""
    return any(key in _all_names() for key in _keys(cell))


def chosen(kind: str, columns: Mapping[str, str]) -> dict[str, str]:
    """The --column options that bear on this kind of input, as field -> header."""
    wanted = {}
    for key in sorted(columns, key=lambda key: "." in key):
        scope, _, field = key.strip().lower().rpartition(".")
        known = {name for other in KINDS if scope in ("", other) for name in readable(other)}
        if field not in known:
            raise InputError(
                f'--column {key}: there is no field "{key}".',
                suggestion(field, known & set(KINDS[kind].fields))
                + f"The fields of {kind} are {', '.join(KINDS[kind].fields)}.",
            )
        if scope in ("", kind) and field in readable(kind):
            wanted[field] = columns[key]
    return wanted


def find(header: Sequence[str], name: str) -> int | None:
    """The column that the user named, as spelt or else nearly."""
    if name.strip() in header:
        return header.index(name.strip())
    folded = [fold(cell) for cell in header]
    return folded.index(fold(name)) if fold(name) and fold(name) in folded else None


@lru_cache(maxsize=2**16)
def _keys(cell: str) -> tuple[str, ...]:
    """Ever looser readings of a header: as it is, without its path, without its units."""
    leaf = _LINES_PATH.sub("", cell[: limits.CODE_CHARACTERS])
    leaf = re.sub(r"^order( reference|_id)?/|_id(?=/)", "", leaf, flags=re.IGNORECASE)
    bare = fold(_BRACKETS.sub("", leaf))
    timeless = _UNIT_ENDING.sub("", bare + "pct" * leaf.endswith("in %"))
    return fold(cell), fold(leaf), bare, timeless, fold(split_header(leaf)[0])


@lru_cache(maxsize=2**14)
def _rank(kind: str, field: str, cell: str) -> tuple[int, int, bool] | None:
    if field in COUNTS and MONEY.search(cell):
        return None
    usual = _names(kind, field)
    for looseness, key in enumerate(_keys(cell)[: None if field in NUMBERS else -1]):
        # "Units per case" is a header of its own, and not "Units" counted in cases.
        if key in usual and (looseness < _BARE or fold(cell) not in _names_of_kind(kind)):
            return usual[key], min(looseness, _BARE), not _IN_PIECES.search(cell)
    return None


@cache
def _names(kind: str, field: str) -> dict[str, int]:
    """The rank of each usual header of a field. Its own name is always one."""
    own = [fold(field)] if field in KINDS[kind].fields else []
    usual = vocabulary.usual_headers(kind, first_of(field))
    return {name: rank for rank, name in enumerate(dict.fromkeys([*usual, *own])) if name}


@cache
def _names_of_kind(kind: str) -> frozenset[str]:
    return frozenset(name for field in readable(kind) for name in _names(kind, field))


@cache
def _all_names() -> frozenset[str]:
    return frozenset(
        name for kind, spec in KINDS.items() for field in spec.needs for name in _names(kind, field)
    )
