"""Values that stand once, as a heading above their rows."""

import re
from collections.abc import Sequence

import polars as pl


class Sections:
    """Reports start each group with a row such as "Store: North"."""

    def __init__(self, field: str, word: str, titles: Sequence[Sequence[str]]) -> None:
        self._field = field
        self._pattern = rf"(?i)^{pl.escape_regex(word)}\s*:\s*(.+)$"
        # The first group's heading may stand above the header.
        above = pl.Series(["", *("".join(row) for row in titles)]).str.extract(self._pattern)
        self._current = above.forward_fill()[-1]

    def apply(self, frame: pl.DataFrame) -> pl.DataFrame:
        """Give each row the heading above it, and drop the headings."""
        cells = pl.exclude("line", "fault").cast(pl.String)
        is_alone = pl.sum_horizontal(cells.is_not_null()) == 1
        heading = pl.when(is_alone).then(pl.coalesce(cells).str.extract(self._pattern))
        headings = frame.select(heading).to_series().alias(self._field)
        values = headings.forward_fill().fill_null(pl.lit(self._current, pl.String))
        self._current = values[-1] if len(values) else self._current
        # A blank row must stay blank.
        is_blank = pl.all_horizontal(cells.is_null())
        return frame.with_columns(pl.when(~is_blank).then(values).alias(self._field)).filter(
            headings.is_null()
        )


class NestedHeadings:
    """QuickBooks groups rows under nested headings, each closed by a total."""

    def __init__(self, field: str) -> None:
        self._field = field
        self._open: list[str] = []
        self._paths: dict[str, str] = {}

    def apply(self, frame: pl.DataFrame) -> pl.DataFrame:
        """Give each row the heading above it, and drop the headings."""
        label, date = (
            pl.col("label") if "label" in frame else pl.lit(None, pl.String),
            pl.col("date"),
        )
        rest = pl.all_horizontal(pl.exclude("line", "fault", "label", "date", "quantity").is_null())
        text = pl.coalesce(label, date.cast(pl.String))
        closes = text.str.contains("(?i)^total") & (date.is_null() | (date.cast(pl.String) == text))
        opens = rest & pl.col("quantity").is_null() & (date.is_null() != label.is_null())
        marks = frame.select(text=text, opens=opens, closes=closes).with_row_index()
        marks = marks.filter(pl.col("opens") | pl.col("closes")).drop_nulls("text")
        current = pl.Series([self._current()] + [None] * frame.height, dtype=pl.String)
        headings = []
        for index, words, opened, closed in marks.rows():
            closing = re.sub(r"(?i)^total( for)? ?", "", words)
            if closed and closing in self._open:
                del self._open[len(self._open) - 1 - self._open[::-1].index(closing) :]
            elif opened:
                self._open.append(words)
                headings.append(index)
            current[index + 1] = self._current()
        values = current.forward_fill().slice(1).replace("", None)
        is_heading = pl.int_range(pl.len()).is_in(headings)
        return frame.with_columns(values.alias(self._field)).filter(~is_heading)

    def _current(self) -> str:
        """The innermost heading, with its parents only if another "Large" came before."""
        if not self._open:
            return ""
        leaf, path = self._open[-1].removesuffix(" - Other"), ":".join(self._open)
        parents = ":".join(name for name in self._open[:-1] if name != leaf)
        return leaf if self._paths.setdefault(leaf, parents) == parents else path
