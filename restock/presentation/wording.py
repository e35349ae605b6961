"""Numbers, durations and lists of names as they appear in sentences."""

from collections.abc import Iterable

NAMED = 3  # of a list, before "and 2 more"
DECIMALS = 4  # of a quantity


def examples(names: Iterable[str], shown: int = NAMED, separator: str = ", ") -> str:
    """The first few distinct names.

    >>> examples("abacde")
    'a, b, c and 2 more'
    """
    distinct = list(dict.fromkeys(names))
    more = f" and {len(distinct) - shown:,} more" if len(distinct) > shown else ""
    return separator.join(distinct[:shown]) + more


def days(length: float) -> str:
    """A duration in words.

    >>> days(1), days(10.52)
    ('1 day', '10.5 days')
    """
    return f"{round(length, 1):g} day{'' if round(length, 1) == 1 else 's'}"


def units(amount: float) -> str:
    """A quantity, with no more decimals than it has.

    >>> units(1200.0), units(0.25), units(-0.00001)
    ('1,200', '0.25', '0')
    """
    return f"{round(amount, DECIMALS) + 0.0:,.{DECIMALS}f}".rstrip("0").rstrip(".")


def roughly(demand: float) -> float:
    """An expected demand, to the decimals that a buyer would read."""
    return round(demand, 1 if demand >= 1 else 3)
