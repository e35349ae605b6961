"""Headers that name a day, a week or a month, in a table with one column a period."""

import re
from collections.abc import Sequence
from datetime import date, timedelta
from functools import lru_cache
from itertools import accumulate, pairwise

from restock.errors import InputError
from restock.ingest import limits
from restock.ingest.values.dates import day, month_number
from restock.ingest.vocabulary import fold, pattern

_UNITS = f"(?:{pattern('quantity')})"
_MEASURE = rf"(?:sum of )?(?:{_UNITS}(?: sold)?|sales|ventes|ventas)"
_YEAR = re.compile(r"(19|20)\d\d")
_YEAR_AND_NUMBER = re.compile(r"((?:19|20)\d\d)[-/._]?([0-4]\d|5[0-3])")
_WEEK_ALONE = re.compile(r"(w|wk|week|kw|cw|sem|semaine|semana|woche)\d\d?")
# R puts an X before a name that starts with a digit.
_TRIMMINGS = re.compile(
    rf"^{_MEASURE}[\W_]*|[\W_]*{_MEASURE}\W*$|^x(?=\d{{4}})|[ T]\d\d?:\d\d.*$", re.IGNORECASE
)


@lru_cache(maxsize=2**16)
def date_part(cell: str) -> str:
    return _TRIMMINGS.sub("", cell[:100])


def spelt_out(header: list[str], above: Sequence[Sequence[str]]) -> list[str]:
    """The header with what the rows above add to it, and with weeks written as weeks.

    >>> spelt_out(["Item", "Dec", "Jan", "Feb"], [["", "2023", "2024", ""]])
    ['Item', 'Dec 2023', 'Jan 2024', 'Feb 2024']
    >>> spelt_out(["202412", "202413", "202414"], [])
    ['2024-W12', '2024-W13', '2024-W14']
    """
    # A pivot table may put the quarters between the years and the months.
    for row in above[:-3:-1]:
        spanning = accumulate([*row, *[""] * len(header)], _carried)
        header = [_joined(top, cell) for top, cell in zip(spanning, header, strict=False)]
    numbered = [found for cell in header if (found := _YEAR_AND_NUMBER.fullmatch(cell))]
    if sum(int(found[2]) > 12 for found in numbered) > 1:
        weeks = {found[0]: f"{found[1]}-W{found[2]}" for found in numbered}
        return [weeks.get(cell, cell) for cell in header]
    return header


def _carried(last: str, cell: str) -> str:
    """A merged cell spans the empty ones to its right."""
    return cell or last


def _joined(top: str, cell: str) -> str:
    if _YEAR.fullmatch(top) and (month_number(fold(cell)) or _WEEK_ALONE.fullmatch(fold(cell))):
        return f"{cell} {top}"
    if re.fullmatch(_MEASURE, cell, re.IGNORECASE) and any(day(date_part(top))[:2]):
        return f"{date_part(top)} {cell}"
    return cell


def period_columns(header: Sequence[str]) -> list[int]:
    """Given "Jan 24 Qty" and "Jan 24 Sales", the second is money."""
    found = [index for index, cell in enumerate(header) if any(day(date_part(cell))[:2])]
    units = [index for index in found if re.search(_UNITS, header[index], re.IGNORECASE)]
    covered = {date_part(header[index]) for index in units}
    return units if all(date_part(header[index]) in covered for index in found) else found


def starts(
    name: str, header: Sequence[str], columns: Sequence[int], order: str | None
) -> tuple[list[date], str | None]:
    """The first day of each column's period, and the period if the headers show it."""
    remedy = "Correct the header. Write periods like 2024-01-08, 2024-W02 or 2024-01."
    inside = set(range(max(0, columns[0] - 1), min(len(header), columns[-1] + 2))) - set(columns)
    for cell in (header[index] for index in sorted(inside)):
        if re.fullmatch(r"\d+[-/.][wW]?\d+([-/.]\d+)?|\d{6,8}", cell):
            raise InputError(f'{name}: the header "{cell}" is not a valid date.', remedy)
    days = [day(date_part(header[column])) for column in columns]
    found: dict[date, str] = {}
    for cell, parsed in zip((header[column] for column in columns), days, strict=True):
        start = parsed.value(order)
        if start is None or not limits.FIRST_YEAR <= start.year <= limits.LAST_YEAR:
            raise InputError(f'{name}: the header "{cell}" is not a plausible date.', remedy)
        if start in found:
            cause = f'{name}: the headers "{found[start]}" and "{cell}" name the same period.'
            raise InputError(cause, "Keep one column a period.")
        found[start] = cell
    periods = {parsed.period for parsed in days}
    if len(periods) > 1:
        raise InputError(
            f"{name}: the headers mix {' and '.join(sorted(periods))} periods.", remedy
        )
    _check_spacing(name, found, "month" in periods, remedy)
    dates = list(found)
    if len(dates) > 1 and all((end + timedelta(1)).day == 1 for end in dates):
        return [end.replace(day=1) for end in dates], "month"
    return dates, next(iter(periods - {"day"}), None)


def are_scattered(months: Sequence[date]) -> bool:
    """Read as months, "Jan 15, Jan 22, Jan 29" would lie years apart."""
    return (max(months) - min(months)).days > 100 * (len(months) - 1)


def _check_spacing(name: str, found: dict[date, str], monthly: bool, remedy: str) -> None:
    ordered = sorted(found)
    gaps = [(later - earlier).days for earlier, later in pairwise(ordered)]
    if monthly and not re.search(r"\d{4}", found[ordered[0]]) and are_scattered(ordered):
        cause = f'{name}: headers such as "{found[ordered[0]]}" do not show their year.'
        raise InputError(cause, remedy)
    for end, gap in ((ordered[0], gaps[:1]), (ordered[-1], gaps[-1:])):
        if len(gaps) > 3 and gap[0] > max(300, 10 * sorted(gaps)[len(gaps) // 2]):
            raise InputError(f'{name}: the header "{found[end]}" lies far from the rest.', remedy)
