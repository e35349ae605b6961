"""Pivot tables and merged cells name an item or a location only on the first of its rows."""

import polars as pl

from restock.ingest.columns.layout import Layout
from restock.ingest.tally import Tally


class Outline:
    """Copies such labels down, across chunks. The first chunk shows which columns have them."""

    def __init__(self, layout: Layout, tally: Tally) -> None:
        self._layout, self._tally = layout, tally
        self._last: dict[str, str | None] | None = None

    def apply(self, frame: pl.DataFrame) -> pl.DataFrame:
        if self._last is None and frame.height:
            self._last = dict.fromkeys(self._outlined(frame))
        if not self._last or not frame.height:
            return frame
        is_named = frame["item"].is_not_null()
        for field, last in self._last.items():
            labels = frame[field].cast(pl.String)
            if field == "batch":  # A kit that gives none does not take that of the kit above.
                labels = labels.set(labels.is_null() & is_named, "1")
            labels = labels.forward_fill().fill_null(pl.lit(last, pl.String))
            frame = frame.with_columns(labels)
            self._last[field] = labels[-1]
            (self._tally.note if self._layout.export else self._tally.warn)(
                f'"{self._layout.title(field)}" is filled in only where it changes, '
                "so its empty cells were read as the one above."
            )
        return frame

    def _outlined(self, frame: pl.DataFrame) -> list[str]:
        """The leftmost keys that are mostly blank, and never name a group twice."""
        columns = self._layout.columns
        if self._layout.kind == "components":
            items = frame["item"]
            is_outlined = items.has_nulls() and items[0] is not None
            return [name for name in ("item", "batch") if is_outlined and name in columns]
        if self._layout.kind not in ("sales", "stock", "availability") or "order" in columns:
            return []
        keys = sorted(columns.keys() & {"location", "item", "date"}, key=columns.__getitem__)
        found: list[str] = []
        for depth, key in enumerate(keys[:-1]):
            labels = frame[key]
            if not labels.has_nulls():
                continue
            if labels[0] is None or labels.null_count() < max(2, 0.3 * len(labels)):
                break
            groups = frame.select(pl.col(keys[: depth + 1]).forward_fill())
            # Each group is named on its first row, and on no other.
            if (groups.to_struct().is_first_distinct() != labels.is_not_null()).any():
                break
            found.append(key)
        # Blank dates alone are the filler's, which knows about orders.
        return [] if found in ([], ["date"]) or frame[keys[-1]].has_nulls() else found
