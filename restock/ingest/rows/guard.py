"""Watch the unused columns, in every row, for cells that change what a quantity means."""

from collections.abc import Mapping

import polars as pl

from restock.ingest.columns.layout import Layout
from restock.ingest.columns.vetting import holds_counts, holds_dates, holds_numbers
from restock.ingest.fields import first_of, readable
from restock.ingest.tally import Tally
from restock.ingest.values.distinct import distinct, says_unknown
from restock.ingest.values.flags import flag
from restock.ingest.values.numbers import number
from restock.ingest.values.units import unit
from restock.ingest.vocabulary import meaning, means, mentions

# Words that mean the same under any header, and so are acted on.
_DECISIVE = {
    "sales": ("internal", "drop_ship"),
    "orders": ("drop_ship",),
    "customer_orders": ("drop_ship",),
    "stock": ("end_of_life",),
    "items": ("end_of_life", "drop_ship"),
}
# Words that draw a warning.
_TELLING = {
    "sales": ("no_sale", "cancelled", "returned"),
    "orders": ("cancelled", "returned", "unconfirmed"),
    "customer_orders": ("cancelled", "returned", "unconfirmed"),
    "stock": ("held", "reserved", "in_transit"),
    "items": (),
}
# A column of more different words than this holds names or remarks, and no states.
_MAX_WORDS = 30
_MAX_WATCHED = 12  # columns; each is read in full


def choose_watched(layout: Layout, chosen: Mapping[str, str]) -> None:
    """Pick the unused columns whose header suggests a meaning, or whose cells may be states."""
    if layout.kind not in _TELLING or (layout.export and not layout.export.is_configurable):
        return
    turned_down = [field for field, title in chosen.items() if title.lower() == "none"]
    if "type" in turned_down:
        return
    columns = [
        column
        for column in layout.unused_columns()
        if not layout.would_name(layout.header[column], turned_down)
        and (_is_suspect(layout, column) or _may_hold_states(layout.cells(column)))
    ]
    layout.watched = sorted(columns, key=lambda at: not _is_suspect(layout, at))[:_MAX_WATCHED]


def _is_suspect(layout: Layout, column: int) -> bool:
    title, count = layout.header[column], layout.title(layout.main_count)
    # These were found, and left unused because the count allows for them already.
    is_spare = any(
        mentions(count, net) and layout.would_name(title, fields)
        for net, fields in (
            ("net_of_reserved", ("reserved", "held")),
            ("net", ("cancelled_quantity",)),
        )
    )
    has_progress = bool(layout.columns.keys() & {"received_quantity", "open_quantity"})
    is_progress = layout.kind == "orders" and not has_progress and mentions(title, "progress")
    return (
        (mentions(title, "changes_quantity") or is_progress)
        and not (is_spare or mentions(title, "harmless") or holds_dates(layout.cells(column)))
        and bool({layout.main_count, "unit_cost"} & {*layout.fields})
    )


def _may_hold_states(cells: list[str]) -> bool:
    words = [*{*cells} - {""}]
    return not words or (
        len(words) <= _MAX_WORDS and not holds_numbers(words) and not holds_dates(words)
    )


class Guard:
    """Follows the watched columns of one file from chunk to chunk."""

    def __init__(self, layout: Layout, tally: Tally) -> None:
        self._layout, self._tally = layout, tally
        self._told: set[int] = set()

    def marks(self, chunk: pl.DataFrame) -> pl.Series | None:
        """The decisive word of each row, if any row has one. Other signs draw a warning."""
        marks = []
        for column in self._layout.watched:
            texts, title = chunk[str(column)].cast(pl.String), self._layout.header[column]
            cells = distinct(texts)
            if len(cells) > _MAX_WORDS and not _is_suspect(self._layout, column):
                continue
            cells = sorted(cell for cell in cells[: 10 * _MAX_WORDS] if cell.strip() != title)
            if decisive := [c for c in cells if meaning(c, *_DECISIVE[self._layout.kind])]:
                marks.append(pl.when(texts.is_in(decisive)).then(texts.str.strip_chars()))
                self._tally.note(
                    f'"{decisive[0]}" under "{title}" was acted on. '
                    f"To pass over it, use --column {self._layout.kind}.type=none."
                )
            elif column not in self._told:
                self._inspect(column, [cell.strip() for cell in cells if _says_something(cell)])
        return pl.select(mark=pl.coalesce(marks)).to_series() if marks else None

    def _inspect(self, column: int, cells: list[str]) -> None:
        layout, title = self._layout, self._layout.header[column]
        if not cells or mentions(title, "harmless") or holds_dates(cells):
            return
        if any(means(cell, "tender") for cell in cells):
            return  # Beside cash and cards, a transfer is a way to pay.
        telling = [cell for cell in cells if meaning(cell, *_TELLING[layout.kind])]
        units = {unit(cell) for cell in cells if cell.isalpha() and len(cell) > 1}
        are_units = len(units) > 1 and all(one.is_known for one in units)
        if telling or (are_units and layout.kind != "items") or _is_suspect(layout, column):
            self._told.add(column)
            field = _likely_field(layout, title, cells, are_units)
            example = (telling or cells)[0][:40]
            self._tally.warn(
                f'Column "{title}" was not used, but with cells like "{example}" '
                "it may change what a quantity means. If it does, "
                + (f'pass --column "{field}={title}".' if field else "correct the file.")
            )


def _says_something(cell: str) -> bool:
    cell = cell.strip()
    return not says_unknown(cell) and flag(cell) is not False and number(cell).value(".") != 0


def _likely_field(layout: Layout, title: str, cells: list[str], are_units: bool) -> str | None:
    """A field that these cells could fill, and that no other column does."""
    if are_units or mentions(title, "unit_word"):
        fields = ["unit_factor" if holds_counts(cells) else "unit", "cost_unit"]
    elif holds_counts(cells):
        is_share = "%" in title or any("%" in cell for cell in cells)
        fields = [] if is_share else ["reserved", "held", "cancelled_quantity"]
    elif all(flag(cell) is not None for cell in cells):
        fields = ["is_held", "cancelled"]
    else:
        fields = ["type", "status"] if layout.kind == "sales" else ["status", "active"]
    spare = [name for name in readable(layout.kind) if name not in layout.columns]
    return next((name for field in fields for name in spare if first_of(name) == field), None)
