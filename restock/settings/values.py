"""Read the values of settings as people write them: "2w", "95%", "0.2/w", "Mon, Thu"."""

import difflib
import math
import re
from collections.abc import Callable, Iterable
from datetime import date, datetime, timedelta
from functools import partial
from typing import Any, NamedTuple

from restock.errors import InputError

YEAR = 365.25
MONTH = YEAR / 12
LONGEST_DURATION = 10 * YEAR

PERIODS = ("day", "week", "month")
UNMET = ("lost", "backorder")
METHODS = ("auto", "forecast", "moments", "cyclic", "textbook")
POLICIES = ("auto", "order-up-to", "min-max", "fixed-quantity", "newsvendor")
WEEKDAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")

_UNIT_DAYS = {
    **dict.fromkeys(("h", "hr", "hrs", "hour", "hours"), 1 / 24),
    **dict.fromkeys(("d", "day", "days"), 1.0),
    **dict.fromkeys(("w", "wk", "wks", "week", "weeks"), 7.0),
    **dict.fromkeys(("m", "mo", "month", "months"), MONTH),
    **dict.fromkeys(("y", "yr", "yrs", "year", "years"), YEAR),
}
_NUMBER = re.compile(r"(\d+\.?\d*|\.\d+)(e[+-]?\d+)?|\d+,\d{1,2}|0,\d+", re.ASCII)
_GROUPED = re.compile(r"[1-9]\d{0,2}(,\d{3})+\.\d*|[1-9]\d{0,2}(,\d{3}){2,}", re.ASCII)
_CURRENCY_SIGNS = "$€£¥ "
_TRUTH = {"true": True, "yes": True, "on": True, "false": False, "no": False, "off": False}


class Cost(NamedTuple):
    """Money, or with `percent` a share of the unit cost; paid once, or every `per_days`."""

    amount: float
    percent: bool = False
    per_days: float | None = None


def parse_duration(text: object, name: str) -> float:
    """Days in a span of time. A bare number counts days.

    >>> parse_duration("1.5 weeks", "review")
    10.5
    """
    days = text / timedelta(days=1) if isinstance(text, timedelta) else _days(_clean(text))
    if days is None or days < 0:
        raise _refuse(name, text, "a length of time", "Write it like 14d, 2w or 3m.")
    if days > LONGEST_DURATION:
        raise _refuse(name, text, "ten years or less", "Check the number and its unit.")
    return days


def parse_lead_time(text: object, name: str) -> tuple[tuple[float, float], ...]:
    """Pairs of days and probability, shortest first, from text or from a mapping.

    >>> parse_lead_time("7d:0.8, 3w:20%", "lead_time")
    ((7.0, 0.8), (21.0, 0.2))
    """
    if hasattr(text, "items"):
        pairs = list(text.items())
    elif ":" in str(text) and not isinstance(text, timedelta):
        pairs = [part.partition(":")[::2] for part in re.split(r"[,;]", _clean(text).strip(",;"))]
    else:
        return ((parse_duration(text, name), 1.0),)
    remedy = "Write it like 14d, or 7d:0.8,21d:0.2 with probabilities that add up to 1."
    distribution: dict[float, float] = {}
    for duration, weight in pairs:
        probability = _fraction(_clean(weight))
        if probability is None:
            raise _refuse(name, text, "a list of times and probabilities", remedy)
        days = parse_duration(duration, name)
        distribution[days] = distribution.get(days, 0.0) + probability
    total = sum(distribution.values())
    # Three thirds are written 0.33 each.
    if abs(total - 1) > 0.0101:
        raise InputError(f'{name}: the probabilities in "{text}" add up to {total:g}.', remedy)
    return tuple((days, weight / total) for days, weight in sorted(distribution.items()) if weight)


def parse_share(text: object, name: str) -> float:
    """A target strictly between 0 and 1.

    >>> parse_share("95%", "fill_rate"), parse_share(0.95, "fill_rate")
    (0.95, 0.95)
    """
    share = _fraction(_clean(text))
    # "95" can only mean 95%, whereas "1.5" or "9.5" is more likely a slip than a target.
    if share is not None and 50 <= share < 100 and "%" not in str(text):
        share /= 100
    if share is None or not 0 < share < 1:
        remedy = "Write it like 0.95 or 95%. No amount of stock makes 100% certain."
        raise _refuse(name, text, "above 0% and below 100%", remedy)
    return share


def parse_class_targets(text: object, name: str) -> tuple[tuple[str, float], ...]:
    """A target for some of the classes A, B and C, from text or from a mapping.

    >>> parse_class_targets("A=98%, c=0.9", "abc_targets")
    (('A', 0.98), ('C', 0.9))
    """
    if hasattr(text, "items"):
        pairs = list(text.items())
    else:
        pairs = [part.partition("=")[::2] for part in re.split(r"[,;]", str(text).strip(",; "))]
    classes = [_clean(written).upper() for written, _ in pairs]
    if not pairs or len(set(classes) & set("ABC")) < len(pairs):
        remedy = "Name each class once, like A=98%,B=95%,C=90%."
        raise _refuse(name, text, "a target for the classes A, B and C", remedy)
    return tuple(sorted(zip(classes, (parse_share(x, name) for _, x in pairs), strict=True)))


def parse_cost(text: object, name: str) -> Cost:
    """A cost above zero, in money or as a percentage of unit cost, and optionally per time.

    >>> parse_cost("25%/y", "holding_cost")
    Cost(amount=0.25, percent=True, per_days=365.25)
    """
    head, *per = re.split(r"\s*/\s*|\s+(?:per|a)\s+", _clean(text), maxsplit=1)
    amount = _fraction(head.strip(_CURRENCY_SIGNS))
    per_days = (_UNIT_DAYS.get(per[0]) or _days(per[0])) if per else None
    if not amount or (per and not per_days):
        raise _refuse(name, text, "a cost above zero", "Write it like 2.5, 0.2/w or 25%/y.")
    return Cost(amount, head.endswith("%"), per_days)


def parse_holding_cost(text: object, name: str) -> Cost:
    """A cost per unit and time. By custom, a bare percentage is a yearly rate."""
    cost = parse_cost(text, name)
    if cost.per_days is not None:
        return cost
    if cost.percent:
        return cost._replace(per_days=YEAR)
    raise InputError(
        f'{name}: "{text}" does not say for how long a unit is held.',
        f"Write {cost.amount:g}/d, {cost.amount:g}/w, {cost.amount:g}/m or {cost.amount:g}/y, "
        "or a share of the unit cost such as 25%/y.",
    )


def parse_amount(text: object, name: str) -> float:
    """A sum of money, zero or more."""
    amount = _number(_clean(text).strip(_CURRENCY_SIGNS))
    if amount is None:
        remedy = "Write it like 2500 or 12.50, without thousands marks."
        raise _refuse(name, text, "an amount of zero or more", remedy)
    return amount


def parse_count(text: object, name: str) -> int:
    """A whole number, one or more."""
    count = _number(_clean(text))
    if count is None or not 1 <= count < 2**31 or count % 1:
        raise _refuse(name, text, "a whole number of 1 or more", "Write it like 30.")
    return int(count)


def parse_flag(text: object, name: str) -> bool:
    """Yes or no."""
    if _clean(text) not in _TRUTH:
        raise _refuse(name, text, "true or false", "Write true or false.")
    return _TRUTH[_clean(text)]


def parse_date(text: object, name: str) -> date:
    """An ISO day, week or month; the last two are named by their first day.

    >>> parse_date("2024-02", "as_of").isoformat(), parse_date("2024-W02", "as_of").isoformat()
    ('2024-02-01', '2024-01-08')
    """
    written = str(text).strip().upper()
    try:
        month = re.fullmatch(r"\d{4}-\d\d", written)
        return datetime.fromisoformat(f"{written}-01" if month else written).date()
    except ValueError:
        remedy = "Write the year first, like 2024-03-31."
        raise _refuse(name, text, "a date", remedy) from None


def parse_order_days(text: object, name: str) -> tuple[int, ...]:
    """Weekdays, with Monday as 0.

    >>> parse_order_days("Mon-Wed, Friday", "order_days")
    (0, 1, 2, 4)
    """
    written = re.sub(r"\s*(?:-|–|\bto\b)\s*", "-", _clean(text))
    written = {"daily": "mon-sun", "weekdays": "mon-fri"}.get(written, written)
    days: set[int] = set()
    for part in re.split(r"(?:[\s,;/|&+]|\band\b)+", written.strip(",; ")):
        ends = [_weekday(word) for word in part.split("-")]
        first, last = ends[0], ends[-1]
        if first is None or last is None or len(ends) > 2:
            raise _refuse(name, text, "a list of weekdays", 'Write it like "Mon, Thu" or Mon-Fri.')
        days.update((first + step) % 7 for step in range((last - first) % 7 + 1))
    return tuple(sorted(days))


def parse_choice(text: object, name: str, choices: tuple[str, ...]) -> str:
    """One of a few words, whatever its case and separators."""
    word = re.sub(r"[\s_/]+", "-", _clean(text))
    if word not in choices:
        remedy = f"{suggestion(word, choices)}Choose from {', '.join(choices)}."
        raise _refuse(name, text, "one of the choices", remedy)
    return word


def parse_text(text: object, name: str) -> str:
    """Any text but none."""
    if not isinstance(text, str) or not text.strip():
        raise _refuse(name, text, "text", "Give it a value in quotes, or leave it out.")
    return text.strip()


def suggestion(word: str, known: Iterable[str]) -> str:
    """A sentence naming the nearest known word, or nothing when none is near."""
    nearest = difflib.get_close_matches(word, list(known), n=1)
    return f"Did you mean {nearest[0]}? " if nearest else ""


Parser = Callable[[Any, str], Any]

ROW_SETTINGS: dict[str, Parser] = {
    "lead_time": parse_lead_time,
    "lead_time_sd": parse_duration,
    "review": parse_duration,
    "service_level": parse_share,
    "fill_rate": parse_share,
    "holding_cost": parse_holding_cost,
    "shortage_cost": parse_cost,
    "order_cost": parse_amount,
    "unmet": partial(parse_choice, choices=UNMET),
    "method": partial(parse_choice, choices=METHODS),
    "policy": partial(parse_choice, choices=POLICIES),
}


def _clean(text: object) -> str:
    return str(text).strip().lower()


def _number(text: str) -> float | None:
    """A number of zero or more. "1,500" is none: it is 1.5 to half the world."""
    if _GROUPED.fullmatch(text):
        text = text.replace(",", "")
    if not _NUMBER.fullmatch(text):
        return None
    number = float(text.replace(",", "."))
    return number if math.isfinite(number) else None


def _fraction(text: str) -> float | None:
    number = _number(text.removesuffix("%").strip())
    return round(number / 100, 15) if number is not None and text.endswith("%") else number


def _days(text: str) -> float | None:
    digits = text.rstrip("abcdefghijklmnopqrstuvwxyz")
    number, unit = _number(digits.strip()), _UNIT_DAYS.get(text[len(digits) :] or "d")
    return None if number is None or unit is None else number * unit


def _weekday(word: str) -> int | None:
    stem = word.rstrip(".").removesuffix("s")
    matches = [day for day, full in enumerate(WEEKDAYS) if len(stem) > 1 and full.startswith(stem)]
    return matches[0] if matches else None


def _refuse(name: str, text: object, expected: str, remedy: str) -> InputError:
    return InputError(f'{name}: "{text}" is not {expected}.', remedy)
