"""What a whole column shows about how its dates and numbers are written."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from datetime import date, timedelta

import polars as pl

from restock.ingest.fields import DATES, FRACTIONS, NUMBERS, SETTINGS
from restock.ingest.values.dates import day
from restock.ingest.values.numbers import number
from restock.ingest.values.stamps import split_stamps

_EXAMPLES = 10_000


@dataclass
class ColumnSpellings:
    # For each order or decimal mark, the texts that allow no other, and their rows.
    shown: dict[str, Counter[str]] = field(default_factory=lambda: defaultdict(Counter))
    ambiguous: Counter[str] = field(default_factory=Counter)
    # Every value of a date column, and its rows.
    dates: Counter[str | date] = field(default_factory=Counter)
    has_whole_numbers: bool = False

    def add_dates(self, counts: Iterable[tuple[str | date, int]]) -> None:
        for value, rows in counts:
            self.dates[value] += rows
            if isinstance(value, str) and (parsed := day(value)).ambiguous:
                (self.shown[parsed.shows] if parsed.shows else self.ambiguous)[value] += rows

    def add_numbers(self, counts: Iterable[tuple[str, int]]) -> None:
        for text, rows in counts:
            parsed = number(text)
            texts = self.shown[parsed.shows] if parsed.shows else self.ambiguous
            if (parsed.shows or parsed.ambiguous) and len(texts) < _EXAMPLES:
                texts[text] += rows
            self.has_whole_numbers |= bool(re.fullmatch(r"-?\d+", text))

    def perhaps_year_first(self) -> str | None:
        """An example, if read day first a run such as 24-01-05, 24-01-06 would lie years apart."""
        days = {text: day(text) for text in self.dates if isinstance(text, str)}
        short = {t: (d.ymd, d.dmy) for t, d in days.items() if d.ymd and d.dmy and d.ymd != d.dmy}
        if len(short) < max(2, 0.8 * len(days)):
            return None
        year_first, day_first = zip(*short.values(), strict=True)
        recent = min(year_first).year >= 2013 and max(year_first).year <= date.today().year + 1
        return min(short) if recent and _span(day_first) > 2 * _span(year_first) else None

    def half_converted(self) -> str | None:
        """An example, if a spreadsheet set to the other order converted only days 1 to 12."""
        if self.ambiguous or len(self.shown) != 1:
            return None
        ((order, texts),) = self.shown.items()
        left = [found for text in texts if (found := day(text).value(order))]
        others = (day(str(value)).dmy for value in self.dates if value not in texts)
        converted = [found for found in others if found]
        if len(converted) > 1 and _are_rotated(converted, left, order):
            return min(texts)
        if len(converted) < 2 or any(found.day > 12 for found in converted):
            return None
        swapped = [date(found.year, found.day, found.month) for found in converted]
        is_tighter = _span(left + swapped) < _span(left + converted)
        return min(texts) if is_tighter or len(converted) > 60 else None


def _are_rotated(converted: Sequence[date], left: Sequence[date], order: str) -> bool:
    """Whether a spreadsheet that puts the year first turned 1/4/13 into 2001-04-13."""
    parts = [(found.year % 100, found.month, 2000 + found.day) for found in converted]
    try:
        meant = [date(y, *((a, b) if order == "mdy" else (b, a))) for a, b, y in parts]
    except ValueError:
        return False
    return 2 * _span([*left, *meant]) < _span([*left, *converted])


def _span(days: Sequence[date]) -> timedelta:
    return max(days) - min(days)


def count_spellings(frames: Iterable[pl.DataFrame], skip: str | None) -> dict[str, ColumnSpellings]:
    """The evidence of each date and number column but `skip`."""
    found: dict[str, ColumnSpellings] = defaultdict(ColumnSpellings)
    for frame in frames:
        for column in frame:
            if column.name in DATES and column.name != skip:
                typed = column.dtype.is_temporal()
                values = column.cast(pl.Date) if typed else split_stamps(column)[0]
                found[column.name].add_dates(_counts(values))
            elif column.name in NUMBERS + FRACTIONS + SETTINGS and not column.dtype.is_numeric():
                found[column.name].add_numbers(_counts(column.cast(pl.String)))
    return found


def _counts(column: pl.Series) -> list:
    if column.dtype == pl.Date:
        column = column.filter(column.dt.year().is_between(1, 9999))
    return column.drop_nulls().alias("value").value_counts().sort("value").rows()
