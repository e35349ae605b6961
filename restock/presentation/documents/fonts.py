"""Find fonts on this machine that can draw a text, in whatever script."""

import logging
import os
import re
import unicodedata
from collections.abc import Iterable, Iterator, Sequence
from functools import cache, cached_property
from pathlib import Path

from fontTools.ttLib import TTFont

from restock.errors import InputError

_FOLDERS = (
    *("/usr/share/fonts", "/usr/local/share/fonts", "~/.local/share/fonts", "~/.fonts"),
    *("/System/Library/Fonts", "/Library/Fonts", "~/Library/Fonts"),
    *("$WINDIR/Fonts", "$LOCALAPPDATA/Microsoft/Windows/Fonts"),
)
# Plain upright faces with wide coverage on Linux, Windows and macOS, by their files' names.
_FAVOURITES = (
    *("dejavusans", "arial", "segoeui", "notosans-regular", "liberationsans-regular"),
    *("notosanscjk-regular", "msyh", "yugothr", "malgun", "nirmala", "leelawui", "arial unicode"),
)
_STYLED = re.compile("bold|italic|oblique|light|thin|black|medium|condensed|mono|serif|math")
# Joiners, direction marks and variation selectors steer the letters around them, and have no shape.
_UNSEEN = re.compile(r"[\n\u200b-\u200f\u202a-\u202e\u2060-\u2069\ufe00-\ufe0f]")

logging.getLogger("fontTools").setLevel(logging.ERROR)  # It remarks on every table that it drops.


def letters_of(text: str) -> set[str]:
    """The characters of a text that a font has to draw."""
    return set(_UNSEEN.sub("", text))


class FontShelf:
    """The user's own fonts, and then the system's. Each file is opened at most once."""

    def __init__(self, own: Sequence[Path] = (), folders: Iterable[str] = _FOLDERS) -> None:
        self.own, self._folders = list(own), list(folders)
        for path in own:
            if not coverage(path):
                raise InputError(f"{path}, of fonts under [documents], is not a TrueType font.")

    def covering(self, letters: set[str]) -> tuple[list[Path], set[str]]:
        """Fonts that together draw these letters, best first, and the letters that none has."""
        chosen, left = [], set(letters)
        for path in self._in_turn(left):
            if drawn := left & coverage(path):
                chosen.append(path)
                left -= drawn
            if not left:
                break
        return chosen, left

    def _in_turn(self, letters: set[str]) -> Iterator[Path]:
        yield from self.own
        # A font named for a script draws it better than one that happens to include it.
        scripts = {unicodedata.name(letter, "?").split()[0].lower() for letter in letters}
        scripts = {script for script in scripts if len(script) > 2}

        def rank(path: Path) -> tuple[int, bool, bool]:
            name = path.stem.lower()
            favour = _FAVOURITES.index(name) if name in _FAVOURITES else len(_FAVOURITES)
            return favour, bool(_STYLED.search(name)), not any(s in name for s in scripts)

        yield from sorted(self._installed, key=rank)

    @cached_property
    def _installed(self) -> list[Path]:
        folders = (Path(os.path.expandvars(folder)).expanduser() for folder in self._folders)
        return sorted(
            path
            for folder in folders
            for path in folder.rglob("*")
            if path.suffix.lower() in (".ttf", ".otf", ".ttc")
            and "lastresort" not in path.stem.lower()  # macOS's has a box for every character
        )


@cache
def coverage(path: Path) -> frozenset[str]:
    """The characters that a font has outlines for; none if it cannot be read or embedded."""
    try:
        with TTFont(path, fontNumber=0, lazy=True) as font:
            has_outlines = "glyf" in font or "CFF " in font
            is_coloured = any(table in font for table in ("sbix", "CBDT", "COLR"))
            if not has_outlines or is_coloured or "OS/2" not in font:
                return frozenset()
            return frozenset(map(chr, font.getBestCmap() or ()))
    except Exception:  # fontTools raises whatever its parser ran into.
        return frozenset()
