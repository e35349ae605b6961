"""Units of measure as files name them."""

import re
from functools import lru_cache
from typing import NamedTuple

from restock.ingest import vocabulary
from restock.ingest.values.numbers import number, units_in_pack

# The size of each unit in the first of its dimension. Pounds, ounces and yards are international.
_SIZES: dict[str, dict[str, float]] = {
    "count": {"piece": 1, "dozen": 12, "score": 20, "gross": 144, "hundred": 100, "thousand": 1000},
    "mass": {"g": 1, "mg": 1e-3, "kg": 1e3, "tonne": 1e6, "oz": 28.349523125, "lb": 453.59237},
    "volume": {"ml": 1, "cl": 10, "l": 1e3, "hl": 1e5},
    "length": {"mm": 1, "cm": 10, "m": 1e3, "inch": 25.4, "ft": 304.8, "yd": 914.4},
}
# Units whose size is the item's pack size. A box or a pack may also be the very thing that is sold.
PACKS = ("case", "box", "pack", "bag")
COUNT_AND_UNIT = re.compile(r"^([-+]?\d[\d.,]*)\s*([^\d\s.,$€£+-][^\d$€£+-]*)$")
_SIZED = re.compile(r"(\D*?)[\s(/x×-]*(\d[\d.,]*)[\s/x×-]*(\D*?)\)?")
_IN_HEADER = re.compile(
    r"[(\[（]([^()\[\]]+)[)\]）]"
    r"|(?:^|[\s_,/-])((?<=per )\w+ \w+|[^\W\d_]+)\W*$"
    r"|^([^\W\d_]+)(?=[\s_])"
)
_PER = re.compile(r"^(?:per|in|en|par|pro|je|por|/)\s*", re.IGNORECASE)


class Unit(NamedTuple):
    """A unit. One of no fixed size, such as a case or a roll, is a dimension of its own."""

    dimension: str
    size: float = 1.0
    is_known: bool = True

    @property
    def is_measure(self) -> bool:
        """Whether it is a weight, a volume or a length."""
        return self.dimension in _SIZES and self.dimension != "count"


PIECE = Unit("count")


@lru_cache(maxsize=2**12)
def unit(text: str) -> Unit:
    """The unit that a cell names.

    >>> [unit(text)[:2] for text in ("Dozens", "Case of 24", "25 kg bag", "CS")]
    [('count', 12.0), ('count', 24.0), ('mass', 25000.0), ('case', 1.0)]
    """
    if named := _named(text):
        return named
    if pieces := units_in_pack(text):
        return Unit("count", pieces)
    if (found := _SIZED.fullmatch(text[:60])) and (size := number(found[2]).value(".")):
        parts = [part for word in f"{found[1]} {found[3]}".split() if (part := _named(word))]
        for part in parts:
            if part.dimension in _SIZES:
                return Unit(part.dimension, part.size * size)
        if parts:
            return Unit("count", size)
    return Unit(vocabulary.fold(text), is_known=False)


@lru_cache(maxsize=2**12)
def split_header(title: str) -> tuple[str, str | None]:
    """A header without the unit that it names, and that unit.

    >>> [split_header(title) for title in ("MOQ (cases)", "Cost per case", "Qty_kg", "Qty")]
    [('MOQ', 'cases'), ('Cost', 'case'), ('Qty', 'kg'), ('Qty', None)]
    """
    for found in _IN_HEADER.finditer(title):
        word = _PER.sub("", (found[1] or found[2] or found[3]).strip())
        named = unit(word)
        # One letter on its own is too often something else: "Qty T", "Stock M".
        if named.is_known and named != PIECE and (found[1] or len(word) > 1 or word == "g"):
            rest = title[: found.start()] + " " + title[found.end() :]
            return re.sub(r"[\s_]+(per|in|en|par|pro|je|por)\s*$", "", rest).strip(), word
    return title, None


def _named(text: str) -> Unit | None:
    name = vocabulary.unit_names().get(vocabulary.fold(text))
    for dimension, sizes in _SIZES.items():
        if name in sizes:
            return Unit(dimension, float(sizes[name]))
    return Unit(name) if name else None
