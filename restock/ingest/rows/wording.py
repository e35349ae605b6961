"""Statuses and types that restock does not know as they are written."""

from collections.abc import Sequence

import polars as pl

from restock.ingest.columns.layout import Layout, listing
from restock.ingest.tally import Tally
from restock.ingest.values.distinct import changed, distinct, says_unknown
from restock.ingest.values.flags import flag
from restock.ingest.vocabulary import known_part, meaning, means

_LIKE_ANY_OTHER = "Such rows count like any other: if they should not, remove them."


def in_known_words(
    cells: pl.Series,
    meanings: Sequence[str],
    layout: Layout,
    tally: Tally,
    outcome: str = _LIKE_ANY_OTHER,
) -> pl.Series:
    """The cells, each unknown one replaced by the known words in it. All of those draw a warning.

    Of two known parts, that with the earlier meaning wins. "Type" or "State" may hold anything, so
    such a column is left alone unless it has a known word.
    """
    title, texts = layout.title(cells.name), cells.cast(pl.String)
    said = {text: meaning(text, *meanings) for text in distinct(texts)}
    if means(title, "generic") and not {*said.values()} - {None, "not_goods", "goods"}:
        return cells
    is_flag = "active" in meanings
    unknown = sorted(
        text
        for text, found in said.items()
        if not (found or says_unknown(text) or (is_flag and flag(text) is not None))
    )
    parts = {text: part for text in unknown if (part := known_part(text, *meanings))}
    if parts:
        tally.warn(
            f'restock does not know {listing([*parts], 5)} under "{title}", and read only '
            f"{listing([*dict.fromkeys(parts.values())], 5)}. If that is wrong, reword them."
        )
    if rest := [text for text in unknown if text not in parts]:
        tally.warn(f'restock does not know {listing(rest, 5)} under "{title}". {outcome}')
    return changed(texts, {**parts}) if parts else cells
