"""Find dates whose year was mistyped: a few rows, far from all the others."""

from collections.abc import Mapping
from datetime import date

import numpy as np

# No stray lies closer to the rest than this.
MIN_GAP = 31
_LATE_GAP, _EARLY_GAP, _SURE_GAP = 300, 730, 1826
_ENOUGH_ROWS = 20
# A sale dated up to this many days ahead is a customer's order.
_ORDERED_AHEAD = 183


def strays(rows: Mapping[date, int], kind: str, today: date) -> set[date]:
    """Sales and stock record every day's business, so their dates lie close together.

    >>> january = {date(2024, 1, day): 10 for day in range(1, 31)}
    >>> strays(january | {date(2042, 1, 5): 1}, "sales", date(2024, 2, 1))
    {datetime.date(2042, 1, 5)}
    """
    days, history = sorted(rows), kind in ("sales", "stock")
    counts = np.array([rows[day] for day in days])
    gaps = np.diff([day.toordinal() for day in days])
    total, before = counts.sum(), np.cumsum(counts)
    few = min(max(3, total // 100), total // 3)
    found: set[date] = set()
    for at in np.flatnonzero(gaps > MIN_GAP):
        is_late = total - before[at] <= few
        apart = counts[at + 1 :] if is_late else counts[: at + 1]
        # Many rows on many days are business that was interrupted, and no slip.
        if apart.sum() > few or (len(apart) > 3 and apart.sum() > _ENOUGH_ROWS):
            continue
        among_rest = gaps[:at] if is_late else gaps[at + 1 :]
        usual = float(np.median(among_rest)) if len(among_rest) else 1
        min_gap = _SURE_GAP
        if history and is_late and days[at] <= today < days[at + 1]:
            min_gap = _ORDERED_AHEAD if kind == "sales" else MIN_GAP
        elif history and total >= _ENOUGH_ROWS:
            min_gap = _LATE_GAP if is_late else _EARLY_GAP
        if gaps[at] > max(min_gap, 8 * usual):
            found.update(days[at + 1 :] if is_late else days[: at + 1])
    return found
