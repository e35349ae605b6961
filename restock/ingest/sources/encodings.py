"""Decode text of any usual encoding into UTF-8 with plain line ends."""

import codecs
import re
from collections.abc import Callable, Iterator
from itertools import islice

from restock.errors import InputError
from restock.ingest import limits
from restock.ingest.columns import headers

BLOCK_BYTES = 16 * limits.MIB
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF8: "utf-8",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_WESTERN = "àâäáãåæçéèêëíìîïñóòôöõøœúùûüß"
_SIGNS = "£€¥¢°ºª®©™µ½¼¾²³×±§·«»‘’“”„–—…•¿¡´\xa0"
# Code pages and the letters of the languages written in them, the likeliest first.
_CODE_PAGES = {
    "cp1252": _WESTERN,
    "mac_roman": _WESTERN,
    "cp850": _WESTERN,
    "cp1250": "ąćęłńóśźżáčďéěíňřšťúůýžäôľĺŕöőüűăâîşţđ",
}
_LEGACY_WORD = re.compile(rb"[A-Za-z]{0,8}[\x80-\xff][A-Za-z\x80-\xff]{0,40}")
_UTF8_LETTER = re.compile(rb"[\xc2-\xf4][\x80-\xbf]")
_USUAL_LEADS = b"\xc2\xc3\xc4\xc5\xe2"
_OTHER_PAGES = ["cp1250", "cp1251", "cp1253", "cp1254", "cp932", "gbk", "big5", "cp949"]
_SAMPLE_WORDS = 2000
_SAMPLE_BLOCKS = 4


class Decoder:
    """A file's text, which can be read any number of times."""

    def __init__(
        self, name: str, blocks: Callable[[int], Iterator[bytes]], start: bytes, given: str | None
    ) -> None:
        self.name = name
        self.notes: list[str] = []
        self._blocks = blocks
        self._encoding = next((e for mark, e in _MARKS.items() if start.startswith(mark)), None)
        self._encoding = self._encoding or _unmarked_utf16(start)
        self._given = _known(given) if given else None
        self._legacy: str | None = None
        if self._given and self._given.startswith(("utf-16", "utf-32", "iso2022")):
            self._encoding = self._encoding or (self._given if b"\0" in start else None)

    def blocks(self, size: int | None = None) -> Iterator[bytes]:
        """Whole lines at a time. Only the file's last line may lack its line end."""
        pieces = self._narrow(size or BLOCK_BYTES)
        block = next(pieces, b"").removeprefix(codecs.BOM_UTF8)
        for following in pieces:
            # A carriage return at the very end may be half of a line end.
            end = max(block.rfind(b"\n"), block.rfind(b"\r", 0, -1)) + 1
            if len(block) - end > limits.LINE_BYTES:
                raise _too_long(self.name)
            if end:
                yield self._tidy(block[:end])
            block = block[end:] + following
        yield self._tidy(block)

    def _narrow(self, size: int) -> Iterator[bytes]:
        if self._encoding in (None, "utf-8"):
            yield from self._blocks(size)
            return
        try:
            for text in codecs.iterdecode(self._blocks(size), str(self._encoding)):
                yield text.encode()
        except UnicodeError:
            raise self._not_in(str(self._encoding)) from None

    def _tidy(self, block: bytes) -> bytes:
        if b"\r" in block:
            block = block.replace(b"\r\n", b"\n").replace(b"\r", b"\n")
        if b"\0" in block or b"\x1a" in block:
            block = block.translate(None, b"\0\x1a")
        # Valid UTF-8 is next to never an accident, so one --encoding can serve a mixed lot.
        if block.isascii() or _is_utf8(block):
            return block
        self._legacy = self._legacy or self._given or self._guess()
        try:
            if _is_single_byte(self._legacy) and _UTF8_LETTER.search(block):
                lines = block.split(b"\n")
                return b"\n".join(_mended(line, self._legacy) for line in lines)
            return block.decode(self._legacy).encode()
        except UnicodeError:
            raise self._not_in(self._legacy) from None

    def _guess(self) -> str:
        sample = b""
        foreign_blocks = (block for block in self._narrow(limits.MIB) if not _is_utf8(block))
        for block in islice(foreign_blocks, _SAMPLE_BLOCKS):
            lines = (line for line in block.splitlines() if not line.isascii())
            sample += b"\n".join(line for line in lines if not _is_utf8(line)) + b"\n"
        mixed = re.sub(rb"\xc3[\x80-\xbf]", b"e", sample)
        found = (word for word in _LEGACY_WORD.findall(mixed) if not _is_utf8(word))
        words = list(dict.fromkeys(found))[:_SAMPLE_WORDS]
        scores = {
            page: sum(_plausible(word.decode(page, "replace"), letters) for word in words)
            for page, letters in _CODE_PAGES.items()
        }
        best = max(scores, key=scores.__getitem__)
        if by_header := _by_header(sample, best):
            best = by_header
        elif scores[best] < 0.8 * len(words):
            best = _cyrillic(words) or self._refuse(sample)
        example = next(iter(words), b"").decode(best, "replace")
        self.notes.append(
            f'The text is not UTF-8, and was read as {best}: "{example}". '
            "If that looks wrong, pass --encoding."
        )
        return best

    def _refuse(self, sample: bytes) -> str:
        if len(re.findall(rb"[\x01-\x08\x0e-\x19]", sample)) > len(sample) / 50:
            raise InputError(
                f"{self.name}: this is not a text file, a workbook or a Parquet file.",
                "Export the table as CSV or xlsx.",
            )
        from charset_normalizer import from_bytes

        word = max(_LEGACY_WORD.findall(sample[:2000]), key=len, default=b"")
        likely = [
            found.encoding for found in from_bytes(sample[: 2**16], cp_isolation=_OTHER_PAGES)
        ]
        readings = [
            f'{page} gives "{word.decode(page, "replace")}"' for page in ["cp1252", *likely]
        ]
        raise InputError(
            f"{self.name}: the text is not UTF-8, and its encoding cannot be told for sure.",
            f"Save the file as UTF-8, or pass --encoding: {', '.join(readings[:6])}.",
        )

    def _not_in(self, encoding: str) -> InputError:
        return InputError(
            f"{self.name}: the text is not valid {encoding}.",
            "Pass the right --encoding, or save the file as UTF-8.",
        )


def _too_long(name: str) -> InputError:
    return InputError(
        f"{name}: a line is longer than the limit of {limits.LINE_BYTES // limits.MIB} MiB.",
        "Export a table with one record a line, as CSV or JSON Lines.",
    )


def _known(encoding: str) -> str:
    try:
        b"x".decode(encoding, "replace")
        return codecs.lookup(encoding).name
    except (LookupError, ValueError):
        raise InputError(
            f'--encoding: "{encoding}" is not a known encoding.',
            "Usual ones are utf-8, utf-16, cp1252, cp1250, cp1251, mac_roman, shift_jis and gbk.",
        ) from None


def _unmarked_utf16(start: bytes) -> str | None:
    even, odd = start[::2].count(0), start[1::2].count(0)
    if max(even, odd) > len(start) / 4 and min(even, odd) < len(start) / 20:
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def _is_utf8(text: bytes) -> bool:
    try:
        text.decode()
    except UnicodeDecodeError:
        return False
    return True


def _is_single_byte(encoding: str) -> bool:
    return encoding.startswith(("cp12", "cp8", "cp437", "mac", "iso8859", "koi8"))


def _mended(line: bytes, encoding: str) -> bytes:
    """Files joined from two sources mix UTF-8 with a code page, even within a line."""
    if line.isascii() or _is_utf8(line):
        return line

    def mend(found: re.Match[bytes]) -> bytes:
        run = found[0]
        return run if run[0] in _USUAL_LEADS and _is_utf8(run) else run.decode(encoding).encode()

    return re.sub(rb"[\x80-\xff]+", mend, line)


def _plausible(word: str, letters: str) -> bool:
    """Whether a word could be real: known letters, sane capitals, signs only at its ends."""
    if any(c.lower() not in letters + _SIGNS for c in word if not c.isascii()):
        return False
    if re.search(r"[^\x00-\x7f]{4}|^[^\x00-\x7f]{3}$|^[„“‘«…•][a-z]{2}|[a-z][‚„£¥¢§·]", word):
        return False
    if re.search(r"[a-z][^\w’´\xa0][a-z]|[a-z][ºªµ³²¼½¾][a-z]|^[£¥¢][^\W\d]", word):
        return False
    pairs = zip(word, word[1:], word[2:] + " ", strict=False)
    return not any(
        (a.islower() and b.isupper() and not b.isascii() and a != "ß")
        or (a.isupper() and b.isupper() and c.islower() and not b.isascii())
        for a, b, c in pairs
    )


def _by_header(sample: bytes, likeliest: str) -> str | None:
    """The code page under which the first lines hold the most usual headers, if one stands out."""
    lines = b"\n".join(sample.split(b"\n", 5)[:5])[:4000]

    def known(page: str) -> int:
        cells = re.split(r'[,;\t|"\n]', lines.decode(page, "replace"))
        foreign = (cell for cell in cells if not cell.isascii() and "\ufffd" not in cell)
        # Folding drops signs, so a wrong reading could pass for a shorter header.
        return sum(headers.recognised(c) for c in foreign if re.fullmatch(r"[\w .()/-]+", c))

    best = max(_OTHER_PAGES, key=known)
    return best if known(best) > known(likeliest) else None


def _cyrillic(words: list[bytes]) -> str | None:
    """Any alphabet decodes as some Cyrillic; real words have its share of vowels."""
    text = b"".join(words).decode("cp1251", "replace")
    letters = re.findall("[а-яё]", text.lower())
    common = sum(letter in "оеаинтсрлк" for letter in letters)
    vowels = sum(letter in "аеёиоуыэюя" for letter in letters)
    sure = len(letters) >= max(60, 0.9 * len(text)) and common > 0.62 * len(letters)
    return "cp1251" if sure and 0.35 < vowels / len(letters) < 0.5 else None
