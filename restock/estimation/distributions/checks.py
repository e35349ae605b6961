"""Turn a model's numeric arguments into arrays, or refuse them by name."""

from collections.abc import Collection
from typing import Any

import numpy as np

from restock.errors import InputError
from restock.estimation.distributions.base import Floats


def finite(value: Any, name: str) -> Floats:
    """Numbers of any shape, none missing or infinite."""
    try:
        numbers = np.asarray(value, dtype=float)
    except (TypeError, ValueError):
        raise InputError(f"{name} is not numeric: {value!r}.", "Pass numbers.") from None
    return require(numbers, np.isfinite(numbers), name, "a finite number")


def require(numbers: Floats, valid: Any, name: str, wanted: str) -> Floats:
    """The numbers, if all are valid; otherwise an error that quotes the first that is not."""
    if not np.all(valid):
        numbers, valid = np.broadcast_arrays(numbers, valid)
        raise InputError(f"{name} cannot be {numbers[~valid][0]:g}.", f"It must be {wanted}.")
    return numbers


def non_negative(value: Any, name: str) -> Floats:
    numbers = finite(value, name)
    return require(numbers, numbers >= 0, name, "zero or more")


def positive(value: Any, name: str) -> Floats:
    numbers = finite(value, name)
    return require(numbers, numbers > 0, name, "above zero")


def share(value: Any, name: str) -> Floats:
    numbers = finite(value, name)
    return require(numbers, (numbers >= 0) & (numbers <= 1), name, "from 0 to 1")


def target(value: Any, name: str) -> Floats:
    numbers = finite(value, name)
    return require(numbers, (numbers > 0) & (numbers < 1), name, "above 0 and below 1, like 0.95")


def whole(value: Any, name: str, least: int = 0) -> Floats:
    numbers = finite(value, name)
    valid = (numbers == np.floor(numbers)) & (numbers >= least)
    return require(numbers, valid, name, f"a whole number, {least} or more")


def single(numbers: Floats, name: str) -> float:
    """One number, for a model that does not broadcast."""
    if numbers.ndim:
        raise InputError(f"{name} holds several values.", "This model takes one number.")
    return float(numbers)


def amount(value: Any, name: str) -> float:
    """One number, zero or more."""
    return single(non_negative(value, name), name)


def count(value: Any, name: str, least: int = 0) -> int:
    """One whole number."""
    return int(single(whole(value, name, least), name))


def listed(numbers: Floats, name: str) -> Floats:
    """A flat list that is not empty."""
    if numbers.ndim != 1 or not numbers.size:
        raise InputError(f"{name} is not a list of numbers.", "Pass a flat list of one or more.")
    return numbers


def each(numbers: Floats, size: int, name: str) -> Floats:
    """A list of `size` numbers, from such a list or from one number that stands for all."""
    if numbers.ndim and numbers.shape != (size,):
        raise InputError(
            f"{name} has {numbers.size} values where {size} are needed.",
            f"Pass one number, or a flat list of {size}.",
        )
    return numbers + np.zeros(size)


def common_shape(**arrays: Any) -> tuple[int, ...]:
    """The shape that the arguments broadcast to."""
    shapes = {name: np.shape(array) for name, array in arrays.items()}
    try:
        return np.broadcast_shapes(*shapes.values())
    except ValueError:
        found = ", ".join(f"{name} {shape}" for name, shape in shapes.items() if shape)
        raise InputError(
            f"The shapes do not match: {found}.", "Pass one number, or one for each item."
        ) from None


def choice(value: str, name: str, options: Collection[str]) -> None:
    if value not in options:
        raise InputError(f"{name} cannot be {value!r}.", f"Choose from: {', '.join(options)}.")


def exactly_one(**options: Any) -> str:
    """The name of the only option that is not None."""
    given = [name for name, value in options.items() if value is not None]
    if len(given) != 1:
        cause = f"{' and '.join(given)} were given together." if given else "No goal was given."
        raise InputError(cause, f"Pass exactly one of: {', '.join(options)}.")
    return given[0]
