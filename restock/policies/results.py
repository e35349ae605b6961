"""What the results of all models share: plain numbers, and a form that reads well."""

from collections.abc import Mapping
from dataclasses import dataclass, fields
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

Numbers: TypeAlias = Any
"""One number, or an array of them where the arguments were arrays."""

_LINE = 88
_MOST_SHOWN = 24


@dataclass(frozen=True, repr=False)
class Result:
    """Prints to six significant figures, one field a line when long. None is left out."""

    def __repr__(self) -> str:
        values = {field.name: getattr(self, field.name) for field in fields(self)}
        parts = [f"{name}={_show(value)}" for name, value in values.items() if value is not None]
        line = f"{type(self).__name__}({', '.join(parts)})"
        if len(line) <= _LINE:
            return line
        body = "".join("\n" + part + "," for part in parts).replace("\n", "\n    ")
        return f"{type(self).__name__}({body}\n)"


def plain(values: ArrayLike, shape: tuple[int, ...] = (), *, whole: bool = False) -> Any:
    """A Python number for one value, otherwise an array of at least that shape."""
    array = np.asarray(values) + np.zeros(shape)
    array = array.astype(np.int64) if whole else array
    return array if array.ndim else array.item()


def _show(value: Any) -> str:
    if isinstance(value, float | np.number):
        return f"{value:.0f}" if abs(float(value)) >= 1e5 else f"{value:.6g}"
    if isinstance(value, Mapping):
        return "{" + ", ".join(f"{key!r}: {_show(item)}" for key, item in value.items()) + "}"
    if isinstance(value, list | tuple | np.ndarray):
        if len(value) > _MOST_SHOWN:
            return f"{_show(value[:3])[:-1]}, ..., {_show(value[-3:])[1:]}"
        return "[" + ", ".join(map(_show, value)) + "]"
    return repr(value)
