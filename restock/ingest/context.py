"""What the other inputs say, which can settle how one file is to be read."""

import unicodedata
from collections.abc import Mapping, Set
from typing import NamedTuple


class ItemUnits(NamedTuple):
    """How one item is counted and bought. The sizes are in its stock unit."""

    stock_unit: str | None = None
    pack_size: float | None = None
    purchase_unit: str | None = None
    purchase_factor: float | None = None


class Context:
    """Knows nothing. The warehouse answers from what is loaded; all codes are given by `key`."""

    def __init__(self) -> None:
        # The stock units that the reading settled on, for items that had none.
        self.adopted_units: dict[str, str] = {}

    def codes(self, field: str) -> Set[str]:
        """The items or locations that have sales."""
        return frozenset()

    def items_by_name(self) -> Mapping[str, str]:
        """The code of each sold item whose description is its alone."""
        return {}

    def item_units(self) -> Mapping[str, ItemUnits]:
        """The units of each item for which any are known."""
        return {}


def key(code: str) -> str:
    """What all spellings of one code have in common."""
    return unicodedata.normalize("NFC", code.strip()).lower()
