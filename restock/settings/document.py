"""Read a TOML file as editors really save it, and hold its tables to their known keys."""

import codecs
import os
import re
import tomllib
from collections.abc import Collection, Mapping
from pathlib import Path
from typing import Any
from urllib.parse import quote

from restock.errors import InputError
from restock.settings.values import Parser, parse_text, suggestion

LARGEST_FILE = 1_000_000

_SYNTAX_REMEDY = (
    'Put text in straight quotes, as in lead_time = "14d", '
    "and a Windows path in single ones, as in 'C:\\exports'."
)


def read_document(path: Path) -> dict[str, Any]:
    """The file's top-level table."""
    try:
        with path.open("rb") as file:
            content = file.read(LARGEST_FILE + 1)
    except OSError as error:
        cause = f"{path}: {error.strerror}."
        raise InputError(cause, "Check the path, or write the file with: restock init") from None
    if len(content) > LARGEST_FILE:
        raise InputError(f"{path} is too large to be a settings file.", "Check --config.")
    text = re.sub(r"\r\n?", "\n", _decode(content))
    try:
        return tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        raise InputError(f"{path} is not valid TOML: {error}.", _SYNTAX_REMEDY) from None


def checked_table(raw: object, known: Collection[str], where: str) -> dict[str, Any]:
    """A table with its keys in their usual spelling, refused if one of them is unknown."""
    if not isinstance(raw, Mapping):
        raise InputError(f"{where} must be a table.", f"Its keys are {', '.join(known)}.")
    table: dict[str, Any] = {}
    for written, value in raw.items():
        key = usual_spelling(written)
        if key not in known:
            remedy = f"{suggestion(key, known)}The keys here are {', '.join(known)}."
            raise InputError(f'{where}: unknown key "{written}".', remedy)
        if key in table:
            raise InputError(f"{where}: {key} is given twice.", "Keep one of them.")
        table[key] = value
    return table


def parsed_table(raw: object, parsers: Mapping[str, Parser], where: str) -> dict[str, Any]:
    """A checked table with each value parsed."""
    table = checked_table(raw, parsers, where)
    return {key: parsers[key](value, f"{where} {key}") for key, value in table.items()}


def usual_spelling(key: str) -> str:
    """Keys may be written like the options: lead-time for lead_time."""
    return key.strip().lower().replace("-", "_")


def as_list(raw: object) -> list[Any]:
    """One value may stand for a list of one."""
    return raw if isinstance(raw, list) else [raw]


def parse_path(raw: object, name: str, folder: Path) -> Path:
    """A path, counted from the folder of the settings file."""
    text = parse_text(raw, name)
    if re.search(r"[\x00-\x1f]", text):
        raise InputError(f"{name}: a backslash in {text!r} was read as an escape.", _SYNTAX_REMEDY)
    return folder / os.path.expanduser(text)  # noqa: PTH111 (pathlib fails on "~$book.xlsx")


def with_secrets(text: str) -> str:
    """Replace each ${NAME} by that environment variable, so passwords stay out of the file."""

    def look_up(match: re.Match[str]) -> str:
        if match[1] not in os.environ:
            cause = f"The settings use ${{{match[1]}}}, which is not set."
            raise InputError(cause, f"Set the environment variable {match[1]}.")
        is_password = text[: match.start()].endswith(":") and text[match.end() :].startswith("@")
        return quote(os.environ[match[1]], safe="") if is_password else os.environ[match[1]]

    return re.sub(r"\$\{(\w+)\}", look_up, text)


def _decode(content: bytes) -> str:
    if content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return content.decode("utf-16", errors="replace")
    if b"\0" in content[:2]:
        return content.decode("utf-16-be" if content[0] == 0 else "utf-16-le", errors="replace")
    try:
        return content.decode("utf-8-sig")
    except UnicodeDecodeError:
        return content.decode("cp1252", errors="replace")
