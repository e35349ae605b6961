"""Read the date columns of one input."""

import re
from calendar import monthrange
from collections import Counter
from collections.abc import Iterable
from datetime import date, timedelta

import numpy as np
import polars as pl

from restock.errors import InputError
from restock.ingest import limits
from restock.ingest.columns import periods
from restock.ingest.columns.layout import Layout
from restock.ingest.conversion import strays
from restock.ingest.conversion.conventions import Conventions
from restock.ingest.fields import LAST_DAYS, SPAN_ENDS
from restock.ingest.values.dates import Day, day
from restock.ingest.values.distinct import distinct, spread
from restock.ingest.values.stamps import split_stamps, without_time
from restock.ingest.vocabulary import fold, means

_FIRST, _LAST = date(limits.FIRST_YEAR, 1, 1), date(limits.LAST_YEAR, 12, 31)
# What databases and spreadsheets store for "no date".
_PLACEHOLDER = re.compile(
    r"[0\W]+|(0001|1753|1900)\W0?[01]\W0?[01]|0?[01]\W0?[01]\W(0001|1753|1900)"
    r"|1899-12-3[01]|9999\W12\W31|\d\d\W\d\d\W9999"
)


class Dating:
    def __init__(self, name: str, layout: Layout, conventions: Conventions) -> None:
        self.period: str | None = None
        self._name, self._layout, self._conventions = name, layout, conventions
        self._periods: set[str] = set()
        self._met: dict[str, np.ndarray] = {}
        self._strays: dict[str, set[date]] = {}
        self._starts: pl.Series | None = None
        if layout.periods:
            shown = {day(periods.date_part(layout.header[n])).period for n in layout.periods}
            self.period = shown.pop() if len(shown) == 1 and "day" not in shown else None

    def read(self, column: pl.Series) -> tuple[pl.Series, pl.Series | None]:
        """Dates, null where there is no plausible one, and times of day if there are any."""
        field = column.name
        if self._layout.periods:
            return self._period_starts().gather(column), None
        if column.dtype == pl.Date:
            dates, times = column, None
        elif column.dtype == pl.Datetime:
            dates, times = column.cast(pl.Date), column.cast(pl.Time)
        else:
            texts, times = split_stamps(column)
            dates = self._from_text(texts, field)
        dates = self._plausible(dates, field)
        return (self._first_days(dates) if field == "date" else dates), times

    def _first_days(self, dates: pl.Series) -> pl.Series:
        """A period that the file names by its last day is ours by its first."""
        title = fold(self._layout.title("date"))
        if title.startswith("weekend") and "week" not in self._periods:
            self.period = "week"
            return dates.dt.offset_by("-6d")
        is_monthly = means(title, "month") or title.startswith("monthend")
        if is_monthly and (dates == dates.dt.month_end()).all():
            self.period = "month"
            return dates.dt.month_start()
        return dates

    def fault(self, field: str, text: str, required: bool) -> str | None:
        """Why a cell gave no date. None means that it is a way of saying "unknown"."""
        part = without_time(text[:100])
        if _lacks_year(part):
            # An order with a vague due date is still on its way.
            return None if field == "expected_on" else "may be a month, or a day without its year"
        if not required and (_PLACEHOLDER.fullmatch(part) or not re.search(r"\d\W*\w+\W*\d", part)):
            return None
        parsed = day(part)
        if parsed.shows and not parsed.value(self._conventions.date_order(field)):
            return "has day and month in another order than the rest"
        if field in LAST_DAYS and not required and (parsed.dmy or parsed.mdy or _FIRST) > _LAST:
            return None
        if parsed.dmy or parsed.mdy:
            return "lies far from the other dates: is the year mistyped?"
        return "is not a date"

    def _period_starts(self) -> pl.Series:
        if self._starts is None:
            header, columns = self._layout.header, self._layout.periods
            order = self._order("date", (day(periods.date_part(header[n])) for n in columns))
            starts, self.period = periods.starts(self._name, header, columns, order)
            self._starts = pl.Series(starts)
        return self._starts

    def _order(self, field: str, days: Iterable[Day]) -> str | None:
        is_ambiguous = any(d.ambiguous or d.ymd not in (None, d.dmy) for d in days)
        return self._conventions.date_order(field) if is_ambiguous else None

    def _from_text(self, texts: pl.Series, field: str) -> pl.Series:
        days = {text: day(text) for text in distinct(texts)}
        order = self._order(field, days.values())

        def read(text: str) -> date | None:
            parsed = days[text]
            # "Jan 24" among days has lost its year; it is not a month.
            if field in SPAN_ENDS and not _lacks_year(text):
                found = parsed.value(order)
                return _last_day(found, parsed.period) if found and field in LAST_DAYS else found
            is_whole = parsed.period == period and (field == "date" or not _lacks_year(text))
            return parsed.value(order) if is_whole else None

        shown = Counter(parsed.period for parsed in days.values() if parsed.dmy or parsed.mdy)
        period = max(sorted(shown), key=shown.__getitem__, default="day")
        if period == "month" and field == "date":
            self._rule_out_missing_years(days, field)
        if field == "date":
            self._periods |= {period} if shown else set()
            self.period = period if self._periods == {period} and period != "day" else None
        return spread(texts, read, pl.Date)

    def _rule_out_missing_years(self, days: dict[str, Day], field: str) -> None:
        short = {d.dmy: text for text, d in days.items() if d.dmy and _lacks_year(text)}
        is_monthly = means(self._layout.title(field), "month")
        # "15-Jan" is how a spreadsheet shows a day, and "Jan-24" how it shows a month.
        lone_day = len(short) == 1 and min(short.values())[0].isdigit() and not is_monthly
        if lone_day or (len(short) > 1 and periods.are_scattered(list(short))):
            raise InputError(
                f'{self._name}: "{min(short.values())}" in column "{self._layout.title(field)}" '
                "may be a month, or a day without its year.",
                "Export the dates with their full year.",
            )

    def _plausible(self, dates: pl.Series, field: str) -> pl.Series:
        days = (dates.drop_nulls() if dates.has_nulls() else dates).to_physical().to_numpy()
        if not len(days):
            return dates
        first, last = (np.datetime64(limit).astype(int) for limit in (_FIRST, _LAST))
        if days.min() < first or days.max() > last:
            return self._plausible(
                dates.set(~dates.is_between(_FIRST, _LAST).fill_null(True), None), field
            )
        if field not in self._strays and field not in SPAN_ENDS:
            met = self._met.setdefault(field, np.zeros(last - first + 1, bool))
            met[days - first] = True
            if np.diff(np.flatnonzero(met)).max(initial=0) > strays.MIN_GAP:
                self._strays[field] = self._find_strays(field)
        if found := self._strays.get(field):
            return dates.set(dates.is_in(list(found)).fill_null(False), None)
        return dates

    def _find_strays(self, field: str) -> set[date]:
        values = self._conventions.evidence[field].dates
        order = self._order(field, (day(value) for value in values if isinstance(value, str)))
        rows: Counter[date] = Counter()
        for value, count in values.items():
            found = day(value).value(order) if isinstance(value, str) else value
            if found and _FIRST <= found <= _LAST:
                rows[found] += count
        found_strays = strays.strays(rows, self._layout.kind, date.today())
        if self._layout.kind == "stock":
            # A shelf may well have been counted long ago.
            return {stray for stray in found_strays if stray > rows.most_common(1)[0][0]}
        return found_strays


def _last_day(first: date, period: str | None) -> date:
    if period == "month":
        return first.replace(day=monthrange(first.year, first.month)[1])
    return first + timedelta(6) if period == "week" else first


def _lacks_year(text: str) -> bool:
    return day(text).period == "month" and not re.search(r"\d{4}", text)
