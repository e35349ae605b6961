"""What a run assumed and what it doubts, gathered for the `notes` table."""

from collections.abc import Iterable

import polars as pl

_NAMED = 3


class Notes:
    def __init__(self) -> None:
        self._rows: list[tuple[str, str, str]] = []

    def assume(self, topic: str, message: str) -> None:
        self._rows.append(("assumption", topic, message))

    def tell(self, topic: str, message: str) -> None:
        self._rows.append(("info", topic, message))

    def warn(self, topic: str, message: str) -> None:
        self._rows.append(("warning", topic, message))

    def assumptions(self) -> list[str]:
        return [message for kind, _, message in self._rows if kind == "assumption"]

    def frame(self) -> pl.DataFrame:
        schema = dict.fromkeys(("kind", "topic", "message"), pl.String)
        return pl.DataFrame(self._rows, schema, orient="row").with_row_index("position")


def examples(names: Iterable[str]) -> str:
    """The first few distinct names.

    >>> examples("abacde")
    'a, b, c and 2 more'
    """
    distinct = list(dict.fromkeys(names))
    more = f" and {len(distinct) - _NAMED:,} more" if len(distinct) > _NAMED else ""
    return ", ".join(distinct[:_NAMED]) + more


def days(length: float) -> str:
    """A duration in words.

    >>> days(1), days(10.52)
    ('1 day', '10.5 days')
    """
    return f"{round(length, 1):g} day{'' if round(length, 1) == 1 else 's'}"
