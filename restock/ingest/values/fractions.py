"""Discounts and uplifts, written as 20%, 0.2, 20, x1.2 or 3 for 2."""

import re
from collections.abc import Callable
from statistics import median

import polars as pl

from restock.ingest.values.distinct import distinct, spread
from restock.ingest.values.numbers import number
from restock.ingest.vocabulary import means

_PERCENT = re.compile(r"%? ?(.*?) ?%?(?: off)?", re.IGNORECASE)
_FACTOR = re.compile(r"[x×] ?(.+)|(.+?) ?[x×]", re.IGNORECASE)
# A column of bare numbers holds percentages if its typical value is above this. No discount
# exceeds 1, whereas an uplift of 3 is more likely +300% than +3%.
_LARGEST_FRACTION = {"discount": 1, "uplift": 4}
_MULTIBUY = re.compile(
    r"(\d) ?(?:for|für|pour|x|por) ?(\d)|buy (\d),? get (\d) free", re.IGNORECASE
)


def read_fractions(
    cells: pl.Series, in_percent: bool, read_number: Callable[[str], float | None]
) -> tuple[pl.Series, str | None]:
    """Each cell as a fraction, and a bare number that might have been meant otherwise.

    `in_percent` says that the header has a percent sign.

    >>> read_fractions(pl.Series("uplift", ["-100%", "x3", "50"]), False, float)[0].to_list()
    [-1.0, 2.0, 0.5]
    """
    texts = cells.cast(pl.String)
    bare = {
        text: value
        for text in sorted(distinct(texts))
        if number(text).value(".") is not None and (value := read_number(text))
    }
    typical = median(map(abs, bare.values())) if bare else 0
    # A spreadsheet's cell that shows 20% holds 0.2, whatever its header says.
    are_percent = typical > (1 if in_percent else _LARGEST_FRACTION[cells.name])

    def read(text: str) -> float | None:
        if number(text).is_money:
            return None
        if cells.name == "discount" and (share := _multibuy(text)):
            return share
        if cells.name == "uplift" and (factor := _FACTOR.fullmatch(text)):
            value = read_number(factor[1] or factor[2])
            return None if value is None else value - 1
        found = _PERCENT.fullmatch(text)
        if not found or (value := read_number(found[1])) is None:
            return None
        is_percent = "%" in text or (are_percent and abs(value) >= 1)
        # Shop signs write a discount as -20%.
        return (abs(value) if cells.name == "discount" else value) / (100 if is_percent else 1)

    unsure = [text for text, value in bare.items() if value > 1 and not are_percent]
    return spread(texts, read, pl.Float64), unsure[0] if unsure else None


def _multibuy(text: str) -> float | None:
    """
    >>> [_multibuy(text) for text in ("4 for 3", "Buy 3 get 1 free", "BOGOF", "2 for 5")]
    [0.25, 0.25, 0.5, None]
    """
    if not (found := _MULTIBUY.fullmatch(text)):
        return 0.5 if means(text, "half_price") else None
    paid = int(found[2] or found[3])
    taken = int(found[1]) if found[1] else paid + int(found[4])
    return 1 - paid / taken if paid < taken else None
