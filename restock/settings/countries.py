"""Countries and their regions, as the `holidays` package knows them."""

import difflib
import re

from restock.errors import InputError
from restock.settings.values import parse_text


def parse_country(text: object, name: str) -> str:
    """A country's code or English name, and after a hyphen that of a region.

    >>> parse_country("germany-by", "--country"), parse_country("UK", "--country")
    ('DE-BY', 'GB')
    """
    # The import is slow, and most runs name no country.
    from holidays import country_holidays
    from holidays.registry import COUNTRIES

    written = parse_text(text, name)
    codes = {
        _folded(spelling): code
        for english, code, *others in COUNTRIES.values()
        for spelling in (english, code, *others)
    }
    if _folded(written) in codes:
        return codes[_folded(written)]
    country, region = re.split("[-_]", f"{written}-", maxsplit=1)
    if _folded(country) not in codes:
        remedy = f"{_nearest(country, codes)}Give a code such as DE, or with a region DE-BY."
        raise InputError(f'{name}: "{written}" is not a known country.', remedy)
    code = codes[_folded(country)]
    calendar = country_holidays(code)
    spellings = {each: each for each in calendar.subdivisions} | calendar.subdivisions_aliases
    regions = {_folded(spelling): f"{code}-{each}" for spelling, each in spellings.items()}
    if _folded(region) not in regions:
        remedy = f"{_nearest(region, regions)}{code} alone has the national holidays."
        raise InputError(f'{name}: "{written}" is not a known region of {code}.', remedy)
    return regions[_folded(region)]


def _nearest(written: str, known: dict[str, str]) -> str:
    nearest = difflib.get_close_matches(_folded(written), known, n=1, cutoff=0)
    return f"Did you mean {known[nearest[0]]}? " if nearest else ""


def _folded(text: str) -> str:
    return re.sub(r"[\W_]", "", text).casefold()
