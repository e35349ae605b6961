"""Read pandas arguments by their labels, where NumPy alone would pair them by position.

A *role* says what one argument holds. It returns the value for the model, and the labels found
along each axis. Axes count from the last, as in broadcasting.
"""

import inspect
import re
from collections.abc import Callable, Hashable, Iterable, Mapping
from datetime import date
from functools import wraps
from typing import Any, NamedTuple, ParamSpec, TypeVar

import numpy as np

from restock.errors import InputError
from restock.estimation.distributions.base import Distribution

_Arguments = ParamSpec("_Arguments")
_Result = TypeVar("_Result")
_WRITTEN_DATE = re.compile(r"(19|20)\d\d[-/]W?\d\d?([-/]\d\d?)?([ T].*)?")
_ROUNDED_SUM = 0.02


class Axis(NamedTuple):
    """Arguments that share an axis's `key` must have the same `labels` on it."""

    key: Hashable
    labels: Any
    owner: str


Read = tuple[Any, list[Axis]]
Role = Callable[[Any, str], Read]


def labelled(
    **roles: Role,
) -> Callable[[Callable[_Arguments, _Result]], Callable[_Arguments, _Result]]:
    """Make a model refuse arguments whose labels differ. An argument with no role is `numbers`."""

    def decorate(model: Callable[_Arguments, _Result]) -> Callable[_Arguments, _Result]:
        names = list(inspect.signature(model).parameters)

        @wraps(model)
        def checked(*args: Any, **kwargs: Any) -> _Result:
            axes: dict[Hashable, Axis] = {}

            def read(name: str, given: Any) -> Any:
                value, found = roles.get(name, numbers)(given, name)
                for axis in found:
                    _check_same(axes.setdefault(axis.key, axis), axis)
                return value

            values: Any = [*map(read, names, args), *args[len(names) :]]
            result = model(*values, **{name: read(name, kwargs[name]) for name in kwargs})
            if isinstance(result, Distribution) and 0 in axes and np.ndim(result.mean()):
                result._labels = axes[0].labels
            return result

        return checked

    return decorate


def numbers(given: Any, name: str) -> Read:
    """Numbers, or a distribution's parameters, that broadcast with the other arguments."""
    if _is_pandas(given):
        return given, [Axis(key, labels, name) for key, labels in enumerate(given.axes[::-1])]
    if isinstance(given, Distribution):
        return given, [] if given._labels is None else [Axis(0, given._labels, name)]
    if hasattr(given, "dist") and hasattr(given, "kwds"):
        return given, _axes_of([*given.args, *given.kwds.values()], f"a parameter of {name}")
    if isinstance(given, list | tuple) and given and _is_pandas(given[0]):
        return given, _axes_of(given, f"an entry of {name}")
    return given, []


def distribution(given: Any, name: str) -> Read:
    """A distribution. The labels of a Series of probabilities are its values."""
    return (given, []) if _is_pandas(given) else numbers(given, name)


def distribution_or_list(given: Any, name: str) -> Read:
    """A distribution or a list of quantities, either of which a Series may be."""
    if isinstance(given, list | tuple):
        return given, []
    if _is_series(given) and given.name == "proportion":
        return _as_mapping(given, name), []
    if holds_probabilities(given) or (_is_tally(given) and given.name == "count"):
        raise InputError(
            f"{name} is a Series that may hold quantities, or how often each of its labels occurs.",
            f"Pass {name}.to_list() for quantities, "
            f"or ({name} / {name}.sum()).to_dict() for a distribution.",
        )
    return numbers(given, name)


def observations(given: Any, name: str) -> Read:
    """Past values, which the model wants along the last axis."""
    if _is_series(given) and given.name == "proportion":
        raise InputError(f"{name} holds probabilities.", "Pass the observations themselves.")
    if not hasattr(given, "columns"):
        return given, []
    rows = getattr(given, "index", None)
    if _are_dates(given.columns) and not _are_dates(rows):
        return given, [] if rows is None else [Axis(0, rows, name)]
    if rows is None or _are_dates(rows) or (rows.name is None and rows.dtype.kind in "iu"):
        return np.asarray(given).T, [Axis(0, given.columns, name)]
    raise InputError(
        f"{name} is a frame with dates on neither axis, so either may hold the items.",
        f"Pass {name}.reset_index(drop=True) if each column is an item, "
        f"or {name}.T.reset_index(drop=True) if each row is.",
    )


def by_site(given: Any, name: str) -> Read:
    """Sites along the last axis, and items before them."""
    _, axes = numbers(given, name)
    return given, [a._replace(key=a.key - 1 if a.key else "site") for a in axes]  # type: ignore[operator]


def by_pair_of_sites(given: Any, name: str) -> Read:
    """A matrix with sites both ways, or else one number an item."""
    if _is_pandas(given) and given.ndim == 2:
        rows, columns = (f"the {side} of {name}" for side in ("index", "header"))
        return given, [Axis("site", given.index, rows), Axis("site", given.columns, columns)]
    return numbers(given, name)


def by_stage(given: Any, name: str) -> Read:
    """A mapping from stage, which may be a Series, or a frame with one column a stage."""
    if _is_pandas(given):
        given = _as_mapping(given, name)
    if isinstance(given, Mapping):
        return given, _axes_of(given.values(), f"an entry of {name}")
    return numbers(given, name)


def by_stage_in_rows(given: Any, name: str) -> Read:
    """The same, where a frame has one row a stage and one column an item."""
    return by_stage(given.T if _is_pandas(given) else given, name)


def holds_probabilities(given: Any) -> bool:
    """Whether this is a Series like the result of `value_counts(normalize=True)`."""
    if not _is_tally(given):
        return False
    is_whole = abs(given.sum() - 1) < _ROUNDED_SUM and given.between(0, 1, inclusive="left").all()
    return bool(given.name == "proportion" or is_whole)


def _is_pandas(given: Any) -> bool:
    return hasattr(given, "iloc")


def _is_series(given: Any) -> bool:
    return _is_pandas(given) and given.ndim == 1


def _is_tally(given: Any) -> bool:
    return _is_series(given) and given.index.dtype.kind in "iuf" and given.dtype.kind in "iuf"


def _are_dates(labels: Any) -> bool:
    first = next(iter(() if labels is None else labels), None)
    is_period = hasattr(first, "start_time")
    return isinstance(first, date) or is_period or bool(_WRITTEN_DATE.fullmatch(str(first)))


def _axes_of(parts: Iterable[Any], name: str) -> list[Axis]:
    return [axis for part in parts for axis in numbers(part, name)[1]]


def _as_mapping(given: Any, name: str) -> dict[Any, Any]:
    keys = given.keys()
    if not keys.is_unique:
        repeated = keys[keys.duplicated()].tolist()[0]
        raise InputError(f"{name} has the label {repeated!r} twice.", "Keep one entry a label.")
    return dict(given.items())


def _check_same(first: Axis, other: Axis) -> None:
    if first.labels is other.labels or (
        hasattr(first.labels, "equals") and first.labels.equals(other.labels)
    ):
        return
    ours, theirs = list(first.labels), list(other.labels)
    if ours == theirs:
        return
    found = f"{len(theirs)} labels against {len(ours)}"
    for our, their in zip(ours, theirs, strict=False):
        if our != their:
            found = f"{their!r} stands against {our!r}"
            break
    raise InputError(
        f"The labels of {other.owner} differ from those of {first.owner}: {found}.",
        "Give them the same labels in the same order with .reindex(), "
        "or pass .to_numpy() to pair them by position.",
    )
