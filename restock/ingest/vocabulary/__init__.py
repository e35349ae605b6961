"""What headers and cells are called in each language, from the TOML files of this folder.

Every file has the same tables, all optional, and they are merged with en-fr-de-es.toml first:

- `[any]`, `[settings]` and one for each kind of input give the usual headers of each field, best
  first. A kind's table overrides `[any]`, which it can take in as <any>.
- `[meanings]` gives the words of cells, and parts of headers, that restock acts on.
- `[units]` gives the names of each unit, and `months` those of each month.

An entry lists its alternatives between bars. Braces list alternatives within one, and <name> stands
for an entry of the same file's `[words]`. Case, accents, spaces and punctuation do not count. In
`[meanings]`, a final * matches any ending.
"""

import re
import tomllib
import unicodedata
from collections.abc import Iterator
from functools import cache, lru_cache
from importlib.resources import files
from itertools import product
from typing import Any

_FIRST = "en-fr-de-es.toml"
# Letters that have no decomposition, and signs that are read as letters.
_PLAIN = str.maketrans({"ı": "i", "ł": "l", "Ł": "l", "°": "o", "#": "no"})
_WORD = re.compile(r"[^\W\d_]+")
_MAX_WORDS = 8  # of a cell that is searched for a known part; a longer one is a remark


@lru_cache(maxsize=2**16)
def fold(text: str) -> str:
    """Text without case, accents, spaces or punctuation.

    >>> fold("N° d'Article"), fold("Order #"), fold("SATIŞ") == fold("satış")
    ('nodarticle', 'orderno', True)
    """
    text = unicodedata.normalize("NFKD", text.translate(_PLAIN)).casefold()
    return "".join(filter(str.isalnum, text))


def usual_headers(kind: str, field: str) -> Iterator[str]:
    """The folded headers of a field, best first."""
    for language in _languages():
        shared = language.get("any", {}).get(field, "")
        entry = (language.get("settings", {}) | language.get(kind, {})).get(field, shared)
        for choices in _alternatives(entry.replace("<any>", shared), language):
            yield from map("".join, product(*([*map(fold, words)] for words in choices)))


def means(text: str, meaning: str) -> bool:
    """Whether the whole text is a word with this meaning.

    >>> means("Cancelled by customer", "cancelled"), means("Отменён", "cancelled")
    (True, True)
    """
    words, stems = _words("meanings", meaning)
    return (folded := fold(text)) in words or folded.startswith(stems)


def meaning(text: str, *among: str) -> str | None:
    """The first of these meanings that the text has."""
    return next((one for one in among if means(text, one)), None)


def known_part(text: str, *among: str) -> str | None:
    """The longest run of a text's words that has the first of these meanings found in it.

    >>> [known_part(text, "closed") for text in ("Closed by Ann", "To be received")]
    ['Closed', None]
    """
    words = _WORD.findall(text)[:_MAX_WORDS]
    if any(means(word, "hedge") for word in words):
        return None
    runs = [
        " ".join(words[start : start + length])
        for length in range(len(words), 0, -1)
        for start in range(len(words) - length + 1)
    ]
    return next((run for one in among for run in runs if len(run) > 2 and means(run, one)), None)


def mentions(text: str, meaning: str) -> bool:
    """Whether a word with this meaning occurs anywhere in the text."""
    folded = fold(text)
    return any(word in folded for word in _words("meanings", meaning)[0])


def pattern(meaning: str) -> str:
    """A regular expression for the words of a meaning as they are spelt, for use on columns."""
    spelt = {re.sub(r"([^\w ])", r"[\1]", word) for word in _spellings("meanings", meaning)}
    return "|".join(sorted(spelt, key=lambda word: (-len(word), word)))


@cache
def unit_names() -> dict[str, str]:
    """The unit that each folded word names."""
    units = dict.fromkeys(unit for language in _languages() for unit in language.get("units", ()))
    return {word: unit for unit in reversed(units) for word in _words("units", unit)[0]}


@cache
def month_names() -> dict[str, int]:
    """The number of the month that each folded word names."""
    return {
        fold(name): number
        for language in _languages()
        for number, names in enumerate(language.get("months", ()), 1)
        for name in names.split()
    }


@cache
def _languages() -> list[dict[str, Any]]:
    found = [file for file in files(__package__).iterdir() if file.name.endswith(".toml")]
    found.sort(key=lambda file: (file.name != _FIRST, file.name))
    return [tomllib.loads(file.read_text("utf-8")) for file in found]


def _alternatives(entry: str, language: dict[str, Any]) -> Iterator[list[list[str]]]:
    """For each alternative, the choices for each of its parts."""
    entry = re.sub(r"<(\w+)>", lambda word: language["words"][word[1]], entry)
    for alternative in filter(str.strip, entry.split("|")):
        yield [part.split(",") for part in re.split("[{}]", alternative.strip())]


def _spellings(table: str, name: str) -> Iterator[str]:
    for language in _languages():
        for choices in _alternatives(language.get(table, {}).get(name, ""), language):
            yield from map("".join, product(*choices))


@cache
def _words(table: str, name: str) -> tuple[frozenset[str], tuple[str, ...]]:
    """The folded words of an entry, and those of them that may have any ending."""
    spelt = [word for word in _spellings(table, name) if fold(word)]
    return frozenset(map(fold, spelt)), tuple(fold(word) for word in spelt if word.endswith("*"))
