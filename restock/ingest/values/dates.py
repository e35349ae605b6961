"""Dates, weeks and months as people and spreadsheets write them."""

import re
import unicodedata
from datetime import date, datetime, timedelta
from functools import lru_cache
from typing import NamedTuple

from restock.ingest.vocabulary import fold, means, month_names

_WEEKDAY = (
    r"mon(day|tag)?|tue(s|sday)?|wed(nesday)?|thu(rs?|rsday)?|fri(day)?|sat(urday)?|sun(day)?"
    r"|lun(di|es)?|mar(di|tes)|mer(credi)?|jeu(di)?|ven(dredi)?|sam(edi|stag)?|dim(anche)?"
    r"|mo|di(enstag)?|mi(ttwoch)?|do(nnerstag)?|fr(eitag)?|sa|so(nntag)?"
    r"|mie(rcoles)?|jue(ves)?|vie(rnes)?|sab(ado)?|dom(ingo)?"
)
_FILLER = re.compile(
    rf"\b({_WEEKDAY}|del?|of|the|le|at|um|a|r|г|года?)\b|(?<=\d)[rг]\b|(?<=\d)(st|nd|rd|th|er)\b"
)
_WORD = re.compile(r"[^\W\d_]{4,}(?:-feira)?")
_EASTERN_WEEKDAY = re.compile(r"\s*(?:\(\w\)|(?:星期|周|週)\w|\w曜日?)$")
# Japan's eras, each with the year before its first.
_ERAS = {"令和": 2018, "平成": 1988}
_ERA = re.compile(rf"({'|'.join(_ERAS)})(\d\d?|元)")
_WEEK = r"(?:w|wk|week|kw|cw|s|sem|semaine|semana|woche)"
_WEEK_ENDING = re.compile(r"(?:w/e|we(?= )|week end(?:ing)?)\W*(\d.*|[a-z]{3}.*)")
_RANGE = re.compile(r"(.{8,}?)(?: ?– ?| (?:-|to|bis|au|al) |(?<=-\d\d)/)(.{8,})")
_MAY_HOLD_YEAR = re.compile(r"\d\d")
_EXCEL_ZERO = date(1899, 12, 30)
# 1982 to 2099: below that, a five-digit number is likelier a code or a quantity.
_SERIALS = range(30_000, 73_051)


class Day(NamedTuple):
    """A text's date under each order of day, month and year."""

    dmy: date | None = None
    mdy: date | None = None
    ymd: date | None = None
    period: str = "day"

    @property
    def ambiguous(self) -> bool:
        return self.dmy != self.mdy

    @property
    def shows(self) -> str | None:
        """The only order that makes sense of the text."""
        if (self.dmy is None) == (self.mdy is None):
            return None
        return "mdy" if self.dmy is None else "dmy"

    def value(self, order: str | None) -> date | None:
        return {"mdy": self.mdy, "ymd": self.ymd or self.dmy}.get(order or "", self.dmy)


@lru_cache(maxsize=2**16)
def day(text: str) -> Day:
    """
    >>> [str(day(text).dmy) for text in ("3 févr. 2024", "JAN24", "2024-W02", "45299")]
    ['2024-02-03', '2024-01-01', '2024-01-08', '2024-01-08']
    """
    if len(text) > 60 or not _MAY_HOLD_YEAR.search(text):
        return Day()
    text = unicodedata.normalize("NFKD", text.casefold())
    text = re.sub("[\u0300-\u036f]", "", text).strip(" '=\"")
    text = _WORD.sub(lambda word: "" if means(word[0], "weekday") else word[0], text)
    if not text.isascii():
        text = _ERA.sub(_common_year, _EASTERN_WEEKDAY.sub("", text))
    if found := _WEEK_ENDING.fullmatch(text):
        return _week_to(day(found[1]))
    if found := _RANGE.fullmatch(text):
        return _week_between(day(found[1]), day(found[2]))
    text = re.sub(r"^(w/?c|week (of|commencing|starting))\b", "", text)
    if found := re.fullmatch(r"(\d+)([.,]\d+)?", text):
        return _from_number(found[1])
    if found := re.fullmatch(rf"(\d{{4}})\W*{_WEEK}\W*(\d\d?)|{_WEEK}\W*(\d\d?)\W+(\d{{4}})", text):
        return _week(int(found[1] or found[4]), int(found[2] or found[3]))
    if found := re.fullmatch(rf"(\d\d)\W*w(\d\d)|{_WEEK}\W*(\d\d?)\W+(\d\d)", text):
        return _week(_year(found[1] or found[4]), int(found[2] or found[3]))
    if found := re.fullmatch(r"(\d{4})\W*m(\d\d?)", text):
        return _sure(int(found[1]), int(found[2]), 1, "month")
    # "mar." is Tuesday in French and Spanish, when another month follows.
    text = re.sub(r"^mar\b(?=.*[a-z]{3})", "", _FILLER.sub(" ", text))
    if not re.fullmatch(r"[a-zа-яıł0-9 ,./'_\-年月日号]*", text):
        return Day()
    words, numbers = re.findall("[a-zа-яıł]+", text), re.findall("[0-9]+", text)
    if not words:
        return _from_digits(numbers)
    month = month_number(fold(words[0])) if len(words) == 1 else None
    return _from_month_name(month, numbers) if month else Day()


@lru_cache(maxsize=2**12)
def month_number(word: str) -> int | None:
    """The month that a folded word names or, with three letters or more, begins."""
    names = month_names()
    months = {names[name] for name in names if len(word) > 2 and name.startswith(word)}
    return names.get(word) or (months.pop() if len(months) == 1 else None)


def _common_year(era: re.Match[str]) -> str:
    return str(_ERAS[era[1]] + int(era[2].replace("元", "1")))


def _from_number(digits: str) -> Day:
    if len(digits) == 5 and int(digits) in _SERIALS:
        return _same(_EXCEL_ZERO + timedelta(int(digits)))
    if len(digits) in (8, 12, 14) and digits.startswith(("19", "20", "21", "22")):
        found = _sure(int(digits[:4]), int(digits[4:6]), int(digits[6:8]))
        if found.dmy or len(digits) > 8:
            return found
    if len(digits) == 8 and digits[4:6] in ("19", "20"):
        return _from_digits([digits[:2], digits[2:4], digits[4:]])
    if len(digits) == 6 and digits.startswith(("19", "20")):
        return _sure(int(digits[:4]), int(digits[4:]), 1, "month")
    if len(digits) in (10, 13) and digits.startswith("1"):
        return _same((datetime(1970, 1, 1) + timedelta(seconds=int(digits[:10]))).date())
    return Day()


def _from_digits(parts: list[str]) -> Day:
    shape = tuple(max(2, len(part)) for part in parts)
    numbers = [int(part) for part in parts]
    if shape == (4, 2, 2):
        return _sure(numbers[0], numbers[1], numbers[2])
    if shape in ((4, 2), (2, 4)):
        return _sure(max(numbers), min(numbers), 1, "month")
    if shape in ((2, 2, 4), (2, 2, 2)) and len(parts[2]) > 1:
        first, second, year = numbers[0], numbers[1], _year(parts[2])
        year_first = _date(_year(parts[0]), second, numbers[2]) if shape[2] == 2 else None
        return Day(_date(year, second, first), _date(year, first, second), year_first)
    return Day()


def _from_month_name(month: int, parts: list[str]) -> Day:
    lengths = [len(part) for part in parts]
    if lengths in ([2], [4]):
        return _sure(_year(parts[0]), month, 1, "month")
    if lengths in ([4, 1], [4, 2]):
        return _sure(int(parts[0]), month, int(parts[1]))
    if len(parts) == 2 and lengths[0] <= 2 and lengths[1] in (2, 4):
        return _sure(_year(parts[1]), month, int(parts[0]))
    return Day()


def _year(digits: str) -> int:
    return int(digits) + (0 if len(digits) > 2 else 1900 if int(digits) >= 70 else 2000)


def _week(year: int, week: int) -> Day:
    try:
        return _same(date.fromisocalendar(year, week, 1), "week")
    except ValueError:
        return Day()


def _week_between(first: Day, last: Day) -> Day:
    """Seven days, under each order in which they are that."""
    ends = zip(first[:3], last[:3], strict=True)
    dmy, mdy, ymd = (a if a and b and (b - a).days == 6 else None for a, b in ends)
    return Day(dmy, mdy, ymd, "week")


def _week_to(last: Day) -> Day:
    dmy, mdy, ymd = (end - timedelta(6) if end and end.year > 1 else None for end in last[:3])
    return Day(dmy, mdy, ymd, "week")


def _date(year: int, month: int, number: int) -> date | None:
    try:
        return date(year, month, number)
    except ValueError:
        return None


def _sure(year: int, month: int, number: int, period: str = "day") -> Day:
    return _same(_date(year, month, number), period)


def _same(found: date | None, period: str = "day") -> Day:
    return Day(found, found, found, period)
