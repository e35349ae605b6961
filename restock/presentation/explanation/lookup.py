"""Find the item and location that the user means, or the nearest ones."""

import difflib
import unicodedata

import polars as pl

from restock.errors import InputError
from restock.settings import Config
from restock.settings.values import suggestion

_SUGGESTED = 5


def find_item(items: pl.DataFrame, typed: str, config: Config) -> int:
    """The id of a code, matched as files' codes are: without regard to case or outer spaces."""
    items = items.with_columns(key=_folded("item"))
    wanted = _fold(typed)
    if len(found := items.filter(key=wanted)):
        return found["item_id"][0]
    near = [
        f"{code} ({words})" if words else code
        for code, words in _nearest(items, wanted).select("item", "description").iter_rows()
    ]
    listing = config.command('sql "SELECT DISTINCT item, description FROM recommendations"')
    raise InputError(
        f'The current plan has no item "{typed}".',
        f"Did you mean {' or '.join(near)}?" if near else f"List the items with: {listing}",
    )


def at_location(lines: pl.DataFrame, typed: str | None) -> pl.DataFrame:
    """An item's lines, or the one at a named location."""
    found = lines if typed is None else lines.filter(_folded("location") == _fold(typed))
    if found.is_empty():
        places = lines["location"].sort()
        more = " and others" * (len(places) > 10)
        raise InputError(
            f'{lines["item"][0]} is not planned at "{typed}".',
            f"{suggestion(str(typed), places)}It is planned at {', '.join(places[:10])}{more}.",
        )
    return found


def _nearest(items: pl.DataFrame, wanted: str) -> pl.DataFrame:
    """Codes spelt nearly so, then those that hold what was typed, then matching descriptions."""
    alike = difflib.get_close_matches(wanted, items["key"].to_list(), _SUGGESTED, cutoff=0.7)
    described = _folded("description")
    known = set(" ".join(items.select(described).to_series().drop_nulls()).split())
    words = [
        described.str.contains_any([word, *difflib.get_close_matches(word, known, cutoff=0.8)])
        for word in wanted.split()
    ]
    groups = [
        *(items.filter(key=key) for key in alike),
        items.filter(pl.col("key").str.contains(wanted, literal=True)),
        items.filter(*words),
    ]
    return pl.concat(groups).unique("item_id", maintain_order=True).head(_SUGGESTED)


def _fold(text: str) -> str:
    # A byte that was not text in the terminal's encoding can match nothing.
    return unicodedata.normalize("NFC", text.strip().encode(errors="replace").decode()).lower()


def _folded(column: str) -> pl.Expr:
    return pl.col(column).str.normalize("NFC").str.to_lowercase()
