"""One warning, and how it lists its cases."""

from collections.abc import Sequence
from typing import NamedTuple

SHOWN = 5


class Finding(NamedTuple):
    """A warning in words, under a topic that stays the same from release to release."""

    topic: str
    message: str


def listing(cases: Sequence[str], shown: int = SHOWN) -> str:
    """The first few cases, and how many more there are.

    >>> listing(["a", "b", "c"], shown=2)
    'a, b and 1 more'
    """
    more = f" and {len(cases) - shown:,} more" if len(cases) > shown else ""
    return ", ".join(cases[:shown]) + more
