"""The type of every option and argument that names one file or folder."""

import os
from pathlib import Path
from typing import Any

import click


class _UserPath(click.Path):
    """Windows shells pass a leading ~ on as it is, and so does any shell after an equals sign."""

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> Any:
        expanded = os.path.expanduser(value)  # noqa: PTH111 (pathlib fails on "~$book.xlsx")
        return super().convert(expanded, param, ctx)


PATH = _UserPath(path_type=Path, readable=False)
