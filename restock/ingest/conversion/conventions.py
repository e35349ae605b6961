"""Settle the order of day and month, and the decimal mark, for a whole column at a time.

Nothing is counted until a cell needs it, so a clean file is read once.
"""

import re
from collections.abc import Callable, Iterator, Mapping
from functools import cached_property

from restock.errors import InputError
from restock.ingest import limits
from restock.ingest.columns.layout import Layout
from restock.ingest.conversion.spellings import ColumnSpellings
from restock.ingest.fields import DATES
from restock.ingest.sources.table import Grid
from restock.ingest.values.dates import day
from restock.ingest.values.numbers import number
from restock.ingest.values.stamps import without_time
from restock.settings import ReadOptions

_NUMERIC_DATE = re.compile(r"\d\d?[-/.]\d\d?[-/.]20\d\d")
_CENTS = re.compile(r"\d[.,]\d\d\D*$")
_WORDS = {
    "dmy": "day first",
    "mdy": "month first",
    "ymd": "year first",
    ".": "with a decimal point",
    ",": "with a decimal comma",
}


class Conventions:
    """One file's conventions. `peers` are those of the files given with it."""

    def __init__(
        self,
        table: Grid,
        layout: Layout,
        options: ReadOptions,
        count_spellings: Callable[[], dict[str, ColumnSpellings]],
    ) -> None:
        self.peers: list[Conventions] = []
        self.known: Mapping[str, str] = {}
        # What this file or its peers showed, for a later load to fall back on.
        self.found: dict[str, str] = {}
        self.notes: list[str] = []
        self.warnings: list[str] = []
        self._table, self._layout, self._options = table, layout, options
        self._count_spellings = count_spellings
        self._settled: dict[str, str] = {}
        self._number_cells: dict[str, bool] = {}

    @cached_property
    def evidence(self) -> dict[str, ColumnSpellings]:
        return self._count_spellings()

    def date_order(self, field: str) -> str:
        if field not in self._settled:
            self._settled[field] = self._settle_order(field, self.evidence[field])
        return self._settled[field]

    def decimal(self, field: str, text: str) -> str:
        """The mark for a cell such as 1,234 that makes sense with either."""
        if "." in text and self._has_number_cells(field):
            return "."
        if field not in self._settled:
            self._settled[field] = self._settle_mark(field, self.evidence[field])
        return self._settled[field]

    def _settle_order(self, field: str, evidence: ColumnSpellings) -> str:
        given, title = self._options.date_order, self._layout.title(field)
        if given == "ymd" and not any(_has_long_year(text) for text in _texts(evidence)):
            return given
        if not given and (text := evidence.perhaps_year_first()):
            raise InputError(
                f'{self._table.name}: "{text}" in column "{title}" may start with the year or '
                "with the day.",
                "Pass --date-order ymd or --date-order dmy.",
            )
        if text := evidence.half_converted():
            raise InputError(
                f'{self._table.name}: column "{title}" mixes real dates with text such as '
                f'"{text}". A spreadsheet seems to have swapped day and month wherever it could.',
                "Load the original export, without saving it from a spreadsheet.",
            )
        rows = {order: texts.total() for order, texts in evidence.shown.items()}
        if given in rows:
            return str(given)
        if rows:
            order = max(rows, key=rows.__getitem__)
            # A rare date in the other order is a slip, to be rejected by itself.
            rare = max(rows[order] >= 4, limits.UNREADABLE_SHARE * rows[order])
            if len(rows) > 1 and min(rows.values()) > rare:
                raise self._mixed(field, evidence, "--date-order dmy or --date-order mdy")
            slip = len(evidence.shown[order]) == 1 and rows[order] <= limits.UNREADABLE_ROWS
            if given in ("dmy", "mdy") and slip and evidence.ambiguous.total() > rows[order]:
                return str(given)
            example = next(iter(evidence.shown[order]))
            if given:
                self.warnings.append(
                    f'Column "{title}" was read {_WORDS[order]}, despite --date-order {given}: '
                    f'it holds "{example}".'
                )
            return self._adopt(field, order, None if given else f'as "{example}" shows')
        if given in ("dmy", "mdy"):
            return str(given)
        if borrowed := self._borrow(field):
            return borrowed
        example = next(iter(evidence.ambiguous), "")
        if all(re.fullmatch(r"\d+\.\d+\.\d+", text) for text in evidence.ambiguous):
            if example:  # Else only a year first could have made a date of some slip.
                self._note(field, "dmy", "as is usual with dots (--date-order changes it)")
            return "dmy"
        parsed = day(example)
        assert parsed.dmy and parsed.mdy
        raise InputError(
            f'{self._table.name}: cannot tell whether "{example}" in column "{title}" is '
            f"{parsed.dmy.day} {parsed.dmy:%B} or {parsed.mdy:%B} {parsed.mdy.day}.",
            "Pass --date-order dmy or --date-order mdy.",
        )

    def _settle_mark(self, field: str, evidence: ColumnSpellings) -> str:
        texts = list(evidence.ambiguous)
        shown = set(evidence.shown) - ({"."} if self._has_number_cells(field) else set())
        if len(shown) == 1:
            return self._adopt(field, shown.pop(), None)
        if self._options.decimal:
            return self._options.decimal
        options = "--decimal point or --decimal comma"
        if shown:
            raise self._mixed(field, evidence, options)
        if borrowed := self._borrow(field):
            return borrowed
        if self._table.separator == "," and _suits_point(evidence):
            if "," in texts[0]:
                self._note(field, ".", f'so "{texts[0]}" is in thousands (--decimal changes it)')
            return "."
        texts.sort(key=lambda text: "," not in text)
        parsed = number(texts[0])
        raise InputError(
            f'{self._table.name}: cannot tell whether "{texts[0]}" in column '
            f'"{self._layout.title(field)}" is {parsed.with_point:g} or {parsed.with_comma:g}.',
            f"Pass {options}, whichever marks the decimals in this file.",
        )

    def _has_number_cells(self, field: str) -> bool:
        """Whether the column's points are our own, given to a workbook's number cells."""
        if self._table.sheet and field not in self._number_cells:
            evidence, column = self.evidence[field], self._layout.columns.get(field)
            texts = [t for t in (*evidence.ambiguous, *evidence.shown.get(".", ())) if "." in t]
            ambiguous = [text for text in texts if text in evidence.ambiguous]
            self._number_cells[field] = self._table.stores_as_numbers(
                self._layout.across if column is None else [column], ambiguous or texts
            )
        return self._number_cells.get(field, False)

    def _borrow(self, field: str) -> str | None:
        """What the nearest source of evidence shows, provided that it is of one mind."""
        for answers, source in self._witnesses(field):
            if answers:
                only = len(answers) == 1
                return self._adopt(field, answers.pop(), f"like {source}") if only else None
        return None

    def _witnesses(self, field: str) -> Iterator[tuple[set[str], str]]:
        yield self._shows(field), "the other columns"
        alike = [peer for peer in self.peers if peer._key(field) == self._key(field)]
        yield {answer for peer in alike for answer in peer._shows(field)}, "the other files"
        yield {self.known.get(self._key(field), "")} - {""}, "the files loaded before"
        yield self._unused_show(field), "the columns not used"

    def _unused_show(self, field: str) -> set[str]:
        """A due date or a line's total is written by the same hand."""
        layout = self._layout
        cells = {c for title in layout.unused() for c in layout.cells(layout.header.index(title))}
        if field in DATES:
            days = (without_time(cell[:100]) for cell in cells)
            return {shown for d in days if _NUMERIC_DATE.fullmatch(d) and (shown := day(d).shows)}
        marks = {shown for cell in cells if _CENTS.search(cell) and (shown := number(cell).shows)}
        return marks - {"."} if self._table.sheet or self._table.header_is_first else marks

    def _shows(self, field: str) -> set[str]:
        # A workbook's number cells reach us with a point, whatever its text cells use.
        own_rendering = {"."} if self._table.sheet else set()
        return {
            max(evidence.shown, key=lambda answer: evidence.shown[answer].total())
            for name, evidence in self.evidence.items()
            if evidence.shown and (name in DATES) == (field in DATES)
        } - own_rendering

    def _key(self, field: str) -> str:
        """Files share a convention only if they look like the same export."""
        title = "" if self._layout.periods else self._layout.title(field).lower()
        return f"{self._layout.kind}.{field}:{title}{self._table.separator or ''}"

    def _adopt(self, field: str, answer: str, why: str | None) -> str:
        self.found[self._key(field)] = answer
        if why:
            self._note(field, answer, why)
        return answer

    def _note(self, field: str, answer: str, why: str) -> None:
        self.notes.append(f'Column "{self._layout.title(field)}" was read {_WORDS[answer]}, {why}.')

    def _mixed(self, field: str, evidence: ColumnSpellings, options: str) -> InputError:
        first, second = (next(iter(texts)) for texts in evidence.shown.values())
        return InputError(
            f'{self._table.name}: column "{self._layout.title(field)}" is written in two ways, '
            f'as "{first}" and as "{second}".',
            f"Write it in one way, or pass {options}.",
        )


def _texts(evidence: ColumnSpellings) -> list[str]:
    return [*evidence.ambiguous, *(text for texts in evidence.shown.values() for text in texts)]


def _has_long_year(text: str) -> bool:
    return bool(re.search(r"\d{4}", text))


def _suits_point(evidence: ColumnSpellings) -> bool:
    """Between commas a decimal point is the rule. Tell whether the cells bear that out."""
    texts = list(evidence.ambiguous)
    if all("," in text for text in texts):
        return evidence.has_whole_numbers or all(number(text).is_money for text in texts)
    # Whatever writes 12 without decimals would write 1.200 as 1.2.
    padded = evidence.has_whole_numbers and any(text.endswith("0") for text in texts)
    return not padded and not any("," in text for text in texts)
