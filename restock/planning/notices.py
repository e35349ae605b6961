"""What a plan assumed or warns of, as data. `presentation/notices` has the words."""

from collections.abc import Mapping
from typing import Any, NamedTuple


class Notice(NamedTuple):
    """A field may hold other notices, which become clauses of its sentence."""

    code: str
    fields: Mapping[str, Any]


def notice(code: str, /, **fields: Any) -> Notice:
    return Notice(code, fields)


class Notices(list[Notice]):
    """A run's notices, in the order in which they arose."""

    def add(self, code: str, /, **fields: Any) -> None:
        self.append(Notice(code, fields))
