"""Numbers as people and spreadsheets write them."""

import re
import unicodedata
from functools import lru_cache
from typing import NamedTuple

_CURRENCY = (
    r"(?:[A-Z]{0,2}[$€£¥₹₩₽₺₪₫₱฿]|USD|EUR|GBP|CHF|CAD|AUD|NZD|MXN|JPY|INR|[SND][EOK]K|PLN|ZAR|TRY"
    r"|BRL|RUB|IDR|CNY|RMB|kr\.?|zł|Kč|Fr\.|R[sp]\.?|RM|TL|руб\.?|р\.|元|円)"
)
# Only words for a single piece: 500 g beside 2 kg, or 3 cases, would need converting.
_PIECES = (
    r"(?:x|ea|each|pcs?|pieces?|units?|nos|stk|st|stück|pces?|unités?|uds?|unidades|un?|pz|stuks"
    r"|szt|adet|шт|buah|个|個|件|点)\.?"
)
_NUMBER = re.compile(
    rf"(?P<sign>[-+]?) ?(?P<before>{_CURRENCY})? ?(?P<inner>-?)(?P<digits>[\d.,' ]*\d[.,]?)"
    rf"(?P<exponent>e[-+]?\d{{1,3}})?(?:[.,]-)? ?(?P<after>{_CURRENCY})?"
    rf"(?: ?{_PIECES})? ?(?P<trailing>-?)",
    re.IGNORECASE,
)
_SPELLINGS = {
    mark: re.compile(
        rf"(\d*|[1-9]\d{{0,2}}(?P<group>[{other}' ])(\d{{3}}(?P=group))*\d{{3}}"
        rf"|[1-9]\d?(,\d\d)+,\d{{3}})(\{mark}\d*)?"
    )
    for mark, other in (".,", ",.")
}
_CASE = r"(?:case|cs|box|bx|carton|ctn|pack|pk|lot|colis|bo[iî]te|karton|caja|paquete)"
_PACK = re.compile(
    rf"(?:{_CASE}(?: of| de| [aà])?|x)[ /]?(\d{{1,6}})"
    rf"|(\d{{1,6}})(?:er)?(?: per |[ /-])?{_CASE}"
    r"|(\d{1,6}) ?[x×] ?[\d.,]+ ?(?:[mc]?l|k?g|oz|lb)",
    re.IGNORECASE,
)
_PLAIN_SIGNS = str.maketrans("−–‒’", "---'")


class Number(NamedTuple):
    """A text's value if the decimal mark is a point, and if it is a comma."""

    with_point: float | None = None
    with_comma: float | None = None
    is_money: bool = False

    @property
    def ambiguous(self) -> bool:
        return None not in self[:2] and self.with_point != self.with_comma

    @property
    def shows(self) -> str | None:
        """The only decimal mark that makes sense of the text."""
        if (self.with_point is None) == (self.with_comma is None):
            return None
        return "," if self.with_point is None else "."

    def value(self, mark: str | None) -> float | None:
        return self.with_comma if (self.shows or mark) == "," else self.with_point


@lru_cache(maxsize=2**16)
def number(text: str) -> Number:
    """
    >>> number("(1.234,50 €)").value(None), number("1,234")[:2]
    (-1234.5, (1234.0, 1.234))
    """
    if len(text) > 60 or re.search("[²³¹¼½¾]", text):
        return Number()
    text = unicodedata.normalize("NFKC", text).translate(_PLAIN_SIGNS).strip()
    text = re.sub(r"""^(?:="|')(.*?)["']?$""", r"\1", text)
    bracketed = re.fullmatch(r"([^\d(]*)\((.*)\)([^\d)]*)", text)
    found = _NUMBER.fullmatch("".join(bracketed.groups()).strip() if bracketed else text)
    if not found:
        return Number()
    minuses = [found["sign"], found["inner"], found["trailing"]].count("-") + bool(bracketed)
    if minuses > 1:
        return Number()
    digits, exponent = found["digits"].strip(), found["exponent"] or ""

    def value(mark: str) -> float | None:
        spelling = _SPELLINGS[mark].fullmatch(digits)
        if not spelling or (exponent and spelling["group"]) or digits.count(mark) > 1:
            return None
        plain = re.sub(rf"[^\d{mark}]", "", digits).replace(",", ".")
        return float(plain + exponent) * (-1 if minuses else 1)

    return Number(value("."), value(","), bool(found["before"] or found["after"]))


def units_in_pack(text: str) -> float | None:
    """
    >>> [units_in_pack(text) for text in ("Case of 12", "6 x 75cl", "24-pack", "Each", "500g")]
    [12.0, 6.0, 24.0, 1.0, None]
    """
    if re.fullmatch(rf"{_PIECES}|single", text, re.IGNORECASE):
        return 1.0
    found = _PACK.fullmatch(text)
    return float(found[found.lastindex or 0]) if found else None
