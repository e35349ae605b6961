"""A future total, when only a sample of its parts is known."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from restock.errors import InputError
from restock.estimation.distributions import checks, labels
from restock.estimation.distributions.base import Floats
from restock.estimation.distributions.student import Student

LARGEST_SMALL_SAMPLE = 30


class SampleTotal(Student):
    """Student's distribution or the normal, with the uncertainty of the mean in its scale."""

    @property
    def rule(self) -> Any:
        """Which of the two it is: "student" or "normal"."""
        return "normal" if np.all(np.isinf(self.df)) else "student"


def degrees_of_freedom(sample_size: ArrayLike) -> Floats:
    """One fewer than the size of a small sample; infinite, as for the normal, beyond."""
    size = np.asarray(sample_size, dtype=float)
    return np.where(size <= LARGEST_SMALL_SAMPLE, size - 1, np.inf)


@labels.labelled(sample=labels.observations)
def sample_total(sample: ArrayLike, *, count: ArrayLike) -> SampleTotal:
    """The total of `count` future draws from the source of `sample`.

    With n observations its scale is s·√(count + count²/n). Observations run along the last axis;
    earlier axes are items. A frame has one column an item, unless its columns are dates.

    >>> total = sample_total([12, 9, 15, 11, 8, 14, 10, 13], count=4)
    >>> print(total.rule, total.ppf(0.95).round(1))
    student 57.4
    """
    seen, ahead = checks.finite(sample, "sample"), checks.non_negative(count, "count")
    size = seen.shape[-1] if seen.ndim else 1
    if size < 2:
        raise InputError("sample is too short to show any spread.", "Pass at least 2 observations.")
    checks.common_shape(sample=seen[..., 0], count=ahead)
    scale = seen.std(-1, ddof=1) * np.sqrt(ahead + ahead**2 / size)
    return SampleTotal(ahead * seen.mean(-1), scale, degrees_of_freedom(size))
