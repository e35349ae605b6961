"""Each country's public holidays, and the holidays that move through the calendar."""

import re
from collections import defaultdict
from dataclasses import dataclass
from datetime import date
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from dateutil.easter import EASTER_ORTHODOX, easter

from restock.estimation.distributions.base import Ints
from restock.estimation.history.calendar import month_day

_EPOCH = date(1970, 1, 1)
# The days before and after a holiday on which it may change demand, by its English name.
_REACH = {
    "Easter": (42, 7),  # Lent
    "Fitr": (35, 7),  # Ramadan, and the shopping for it
    "(Chinese|Lunar|Korean) New Year|Spring Festival": (28, 14),
    "Diwali|Deepavali|Mid-Autumn|Chuseok|Adha|Pesach|Passover": (21, 7),
    "Black Friday": (14, 7),
}
_USUAL_REACH = (7, 7)
_SAME_HOLIDAY_DAYS = 30  # days of one name that lie closer are one holiday
_ESTIMATED = re.compile(r" \(estimated\)|, estimated")
_STAND_IN = re.compile("observed|substituted|in lieu|alternative", re.IGNORECASE)


class Holiday(NamedTuple):
    name: str
    days: tuple[int, ...]
    """Its first day, each time that it comes."""
    before: int
    after: int

    @property
    def moves(self) -> bool:
        return len(set(month_day(self.days).tolist())) > 1


@dataclass(frozen=True)
class Holidays:
    """One country's."""

    occasions: tuple[Holiday, ...]
    """Those that may change demand on the days around them."""
    days_off: tuple[tuple[int, ...], ...]
    """Each day on which a location may be shut, in every year."""
    public: tuple[int, ...]


@lru_cache(maxsize=64)
def holidays_of(country: str | None, first_year: int, last_year: int) -> Holidays:
    """`country` is a code such as "DE" or "DE-BY". With none, Easter alone is tried."""
    years = range(first_year, last_year + 1)
    named = _public_holidays(country, years) if country else {}
    public = {day for days in named.values() for day in days}
    western, orthodox = (
        np.array([(easter(year, *method) - _EPOCH).days for year in years])
        for method in ((), (EASTER_ORTHODOX,))
    )
    sunday = max(western, orthodox, key=lambda days: len(public & {*days - 2, *days, *days + 1}))
    days_off = [tuple((sunday + shift).tolist()) for shift in (-2, 0, 1)]
    firsts = {"Easter": sunday}
    if country:
        novembers = np.array([f"{year}-11" for year in years], "datetime64[D]")
        thanksgiving = np.busday_offset(novembers, 3, roll="forward", weekmask="Thu")
        firsts["Black Friday"] = thanksgiving.astype(int) + 1
    for name, listed in named.items():
        days = np.array(listed)
        is_first = np.r_[True, np.diff(days) > _SAME_HOLIDAY_DAYS]
        nth = days - days[is_first][np.cumsum(is_first) - 1]
        days_off += [tuple(days[nth == each].tolist()) for each in np.unique(nth)]
        if not _STAND_IN.search(name) and is_first.sum() > 1:
            firsts.setdefault(name, days[is_first])
    return Holidays(_occasions(firsts), tuple(days_off), tuple(sorted(public)))


def _public_holidays(country: str, years: range) -> dict[str, list[int]]:
    import holidays  # only a run that names a country pays for the import

    code, _, region = country.partition("-")
    calendar = holidays.country_holidays(code, region or None, years, language="en_US")
    named = defaultdict(list)
    for day in sorted(calendar):
        for name in calendar.get_list(day):
            named[_ESTIMATED.sub("", name)].append((day - _EPOCH).days)
    return named


def _occasions(firsts: dict[str, Ints]) -> tuple[Holiday, ...]:
    """One that always falls within a longer one, as Good Friday in Easter, is part of that."""

    def reach(name: str) -> tuple[int, int]:
        return next((days for key, days in _REACH.items() if re.search(key, name)), _USUAL_REACH)

    def is_part(days: Ints, other: Holiday) -> bool:
        offset = days[:, None] - other.days
        inside = offset[(offset >= -other.before) & (offset <= other.after)]
        return len(inside) >= len(days) - 1 and len(set(inside.tolist())) == 1

    found: list[Holiday] = []
    for name in sorted(firsts, key=lambda name: -sum(reach(name))):
        holiday = Holiday(name, tuple(firsts[name].tolist()), *reach(name))
        if not any(is_part(firsts[name], other) for other in found):
            found.append(holiday)
    return tuple(found)
