"""Headers that name a day, a week or a month, in a table with one column a period."""

import re
from collections.abc import Sequence
from datetime import date, timedelta
from functools import lru_cache
from itertools import pairwise

from restock.errors import InputError
from restock.warehouse.reading import limits
from restock.warehouse.reading.values.dates import day

_MEASURE = r"(sales|qty|quantity|units|demand|ventes|menge|absatz|ventas)"
# R puts an X before a name that starts with a digit.
_TRIMMINGS = re.compile(
    rf"^{_MEASURE}[\W_]*|[\W_]*{_MEASURE}\W*$|^x(?=\d{{4}})|[ T]\d\d?:\d\d.*$", re.IGNORECASE
)


@lru_cache(maxsize=2**16)
def date_part(cell: str) -> str:
    return _TRIMMINGS.sub("", cell[:100])


def period_columns(header: Sequence[str]) -> list[int]:
    return [index for index, cell in enumerate(header) if any(day(date_part(cell))[:2])]


def starts(
    name: str, header: Sequence[str], columns: Sequence[int], order: str | None
) -> tuple[list[date], str | None]:
    """The first day of each column's period, and the period if the headers show it."""
    remedy = "Correct the header. Write periods like 2024-01-08, 2024-W02 or 2024-01."
    inside = set(range(columns[0], columns[-1])) - set(columns)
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
