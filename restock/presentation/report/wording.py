"""How the templates write numbers and dates. An unknown value is a dash."""

from collections.abc import Callable
from datetime import date
from typing import Any

UNKNOWN = "–"


def number(value: float | None, decimals: int = 0) -> str:
    return UNKNOWN if value is None else f"{value:,.{decimals}f}"


def amount(value: float | None) -> str:
    """A quantity, with fewer decimals the larger it is.

    >>> amount(1234.56), amount(12.345), amount(0.25), amount(3.0)
    ('1,235', '12.3', '0.25', '3')
    """
    if value is None or abs(value) >= 100:
        return number(value)
    return number(value, 1 if abs(value) >= 10 else 3).rstrip("0").rstrip(".")


def quantity(value: float) -> str:
    """One to act on, in full."""
    return number(value, 4).rstrip("0").rstrip(".")


def percent(share: float | None, decimals: int = 1) -> str:
    """A chance short of certainty is never rounded up to it.

    >>> percent(0.9512), percent(0.999, 0), percent(1)
    ('95.1%', '>99%', '100.0%')
    """
    if share is None:
        return UNKNOWN
    most = 1 - 10 ** -(decimals + 2)
    return f">{most:.{decimals}%}" if most < share < 1 else f"{share:.{decimals}%}"


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'s' * (count != 1)}"


def day(value: date | None, style: str = "{day} %b %Y") -> str:
    """A date, in a style of strftime's with {day} for the day of the month.

    >>> day(date(2024, 3, 4)), day(date(2024, 3, 4), "%A {day} %B")
    ('4 Mar 2024', 'Monday 4 March')
    """
    return UNKNOWN if value is None else value.strftime(style.format(day=value.day))


FILTERS: dict[str, Callable[..., Any]] = {
    function.__name__: function for function in (number, amount, quantity, percent, counted, day)
}
