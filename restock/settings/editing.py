"""Change values in a settings file, and leave its comments and layout as they are."""

import re
from collections.abc import Mapping
from importlib import resources
from pathlib import Path
from typing import Any

import tomlkit

from restock.errors import InputError
from restock.settings.document import usual_spelling

_HEADING = re.compile(r"\s*\[+\s*([\w-]+)")


def read_text(path: Path) -> str:
    """The file's text, or the commented template if there is no file yet."""
    if not path.exists():
        return resources.files(__package__).joinpath("template.toml").read_text("utf-8")
    try:
        return path.read_bytes().decode("utf-8-sig")
    except UnicodeDecodeError:
        remedy = "Save it as UTF-8 in a text editor, and try again. Nothing was changed."
        raise InputError(f"{path} is not in UTF-8, so it cannot be changed here.", remedy) from None


def value_of(text: str, key: str) -> Any:
    """The value of a key such as "review" or "inputs.sales"; None if it is not set."""
    value: Any = tomlkit.parse(text).unwrap()
    for name in key.split("."):
        value = value.get(_as_written(value, name)) if isinstance(value, dict) else None
    return value


def edited(text: str, changes: Mapping[str, Any]) -> str:
    """The text with these keys set. None removes one.

    >>> print(edited('# review = "7d"  # how often\\n[inputs]', {"review": "2w"}))
    # review = "7d"  # how often
    review = "2w"
    [inputs]
    """
    for key, value in changes.items():
        if value is not None and value_of(text, key) is None:
            text = _with_line_under_its_example(text, key)
        document = tomlkit.parse(text)
        heading, _, name = key.rpartition(".")
        table: Any = document
        if heading and value is None and value_of(text, key) is None:
            continue
        if heading:
            table = document.setdefault(_as_written(document, heading), tomlkit.table())
        if value is None:
            table.pop(_as_written(table, name), None)
        else:
            table[_as_written(table, name)] = _inline(value)
        text = tomlkit.dumps(document)
    return text


def _with_line_under_its_example(text: str, key: str) -> str:
    """Left to itself, tomlkit would add the key under a comment that is about something else."""
    heading, _, name = key.rpartition(".")
    lines, section = text.splitlines(keepends=True), ""
    for number, line in enumerate(lines):
        section = found[1] if (found := _HEADING.match(line)) else section
        if section == heading and line.startswith(f"# {name} = ") and line.endswith("\n"):
            new = f'{name} = ""' + ("\r\n" if line.endswith("\r\n") else "\n")
            longer = "".join([*lines[: number + 1], new, *lines[number + 1 :]])
            return longer if value_of(longer, key) == "" else text
    return text


def _as_written(table: Mapping[str, Any], name: str) -> str:
    return next((key for key in table if usual_spelling(key) == name), name)


def _inline(value: Any) -> Any:
    """Tables stay on their key's line, so that no heading comes between it and what follows."""
    if isinstance(value, dict):
        table = tomlkit.inline_table()
        table.update({key: _inline(inner) for key, inner in value.items()})
        return table
    if isinstance(value, list):
        array = tomlkit.array()
        array.extend(map(_inline, value))
        return array.multiline(len(value) > 1)
    return value
