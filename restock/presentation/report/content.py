"""What a report shows. Rows are dictionaries, named as the columns of the database's views."""

from dataclasses import dataclass
from typing import Any

Row = dict[str, Any]


@dataclass(frozen=True)
class Content:
    overview: Row
    """From `overview.of_run`: over every line of the run, listed or not."""
    lines: dict[str, list[Any]]
    """The columns of the listed lines, the most important first."""
    unlisted: dict[str, int]
    """How many lines of each view are left out."""
    details: list[Row | None]
    """The charts and workings of each listed line that has them."""
    axes: list[Row]
    """The dates under the sales charts."""
    proof: Row
    price: Row | None

    @property
    def detailed(self) -> int:
        return sum(detail is not None for detail in self.details)
