"""Numbers for a chart, without digits that no eye could see."""

from typing import Any

import numpy as np

from restock.estimation.distributions.base import Floats


def brief(values: Floats) -> list[Any]:
    """Nested lists, to three significant digits but never coarser than whole units.

    >>> brief(np.array([12345.6, 12.345, 0.012345, 0]))
    [12346.0, 12.3, 0.012, 0.0]
    """
    size = np.floor(np.log10(np.maximum(np.abs(values), 0.1)))
    scale = 10.0 ** np.maximum(2 - size, 0)
    return (np.rint(values * scale) / scale + 0.0).tolist()
