"""Each line's distribution of demand over its window, in bars that break at the chosen level."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import polars as pl

from restock.planning.network.scopes import DemandScope

_BARS = 30
_TAILS = (0.002, 0.99)


def demand_charts(scope: DemandScope, figures: pl.DataFrame) -> Iterator[dict[str, Any]]:
    """Bar k holds demand up to `top + k·width`; the first holds all that is lower too."""
    window, step = scope.window, scope.step
    chosen = figures.select(pl.min_horizontal("base_stock", "order_up_to")).to_series().to_numpy()
    level = np.rint(np.maximum(chosen[scope.rows], 0) / step)
    low, high = (np.maximum(window.whole_quantile(share), 0) for share in _TAILS)
    # Past twice the level, a heavy tail would squeeze all else into a few bars.
    high = np.maximum(np.minimum(high, 2 * np.maximum(level, window.mean()) + 10), level + 3)
    low = np.minimum(low, level)
    width = np.ceil((high - low + 1) / (_BARS - 1))
    first = level - np.floor((level - low) / width) * width
    count = np.ceil((high - first) / width).astype(int) + 1
    below = np.column_stack([window.cdf(first + bar * width) for bar in range(count.max())])
    chances, covered = np.diff(below, axis=1, prepend=0).round(4), window.cdf(level)
    for row, bars in enumerate(count):
        yield {
            "top": round(first[row] * step[row], 6),
            "width": round(width[row] * step[row], 6),
            "step": step[row],
            "chances": chances[row, :bars].tolist(),
            "level": round(level[row] * step[row], 6),
            "covered": round(covered[row], 5),
            "beyond": round(1 - below[row, bars - 1], 4),
        }
