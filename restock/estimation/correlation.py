"""How far the forecast errors of a group of series move together."""

import numpy as np
from numba import njit

from restock.estimation.distributions.base import Floats, Ints
from restock.estimation.forecast.seasons import Seasons
from restock.estimation.history.calendar import weekday
from restock.estimation.history.panel import Panel

USUAL = 0.1  # what is believed without any history: locations share a little of their luck

_YEARS = {"day": 2, "week": 2, "month": 4}
_HALF_LIFE = {"day": 42, "week": 6, "month": 4}  # periods
_FEWEST_WEEKS = 6  # a shorter daily history is judged day by day
_SUREST = 1 - 1e-9


def error_correlation(
    panel: Panel, seasons: Seasons, group: Ints, sd: Floats, window: Floats
) -> Floats:
    """For each group, the one correlation that gives the sum of its errors its true variance.

    `group` numbers each series, with -1 for none, and `sd` weighs it. `window` is each group's, in
    periods. An error is a past window's demand less a forecast from the level before it, and from
    the season where that helps. Whole windows count, since shared errors are those that last.
    """
    calendar = panel.calendar
    bucket = calendar.bucket if panel.periods >= _FEWEST_WEEKS * 7 else 1
    buckets = min(panel.periods, _YEARS[calendar.period] * calendar.per_year) // bucket
    periods = np.arange(panel.periods - buckets * bucket, panel.periods)
    weekly = seasons.weekday[:, weekday(calendar.start(periods))]
    factors = np.exp(np.stack([weekly, weekly + seasons.logs(calendar, periods)], axis=-1))
    span = np.clip(np.rint(window / bucket), 1, max(buckets // 6, 1)).astype(np.int64)
    fade = 0.5 ** (bucket / _HALF_LIFE[calendar.period])
    sums = np.zeros((len(window), 4, buckets))
    _add_errors(
        np.ascontiguousarray(panel.demand),
        np.ascontiguousarray(panel.seen),
        np.ascontiguousarray(factors, float),
        np.column_stack([group, panel.series.category + 1]).astype(np.int64),
        np.array(sd, float),
        span,
        fade,
        sums,
    )
    errors, squares, weights, weight_squares = sums.transpose(1, 0, 2)
    pairs = weights**2 - weight_squares
    pairs[pairs < 1e-12 * weight_squares] = 0
    possible = pairs.sum(axis=1) + 1e-300
    measured = ((errors**2 - squares) * (pairs > 0)).sum(axis=1) / possible
    members = (weights**2).sum(axis=1) / (weight_squares.sum(axis=1) + 1e-300)
    samples = possible / np.maximum(pairs.max(axis=1), 1e-200) / span
    return shrunk(measured, np.maximum(members, 2), samples)


def shrunk(measured: Floats, members: Floats, samples: Floats) -> Floats:
    """Draw a correlation toward the usual one, by as much as chance could explain the gap.

    On Fisher's scale the sampling error is the same everywhere, and a correlation near 1 lies many
    such errors away, so it is hardly moved.

    >>> shrunk(np.array([-0.05, 0.3, 0.99]), np.array(9), np.array(4)).round(2).tolist()
    [-0.02, 0.19, 0.99]
    """

    def fisher(correlation: Floats | float) -> Floats:
        bounded = np.clip(correlation, -0.99 / (members - 1), _SUREST)
        return np.log((1 + (members - 1) * bounded) / (1 - bounded)) / 2

    gap = fisher(measured) - fisher(USUAL)
    error = members / (2 * (members - 1) * np.maximum(samples - 1, 1e-9))
    ratio = np.exp(2 * (fisher(USUAL) + gap**3 / (gap**2 + error)))
    return (ratio - 1) / (ratio + members - 1)


@njit(cache=True, nogil=True, error_model="numpy", fastmath=True)
def _add_errors(
    demand: np.ndarray,
    seen: np.ndarray,
    factors: Floats,
    labels: Ints,
    sd: Floats,
    span: Ints,
    fade: float,
    sums: Floats,
) -> None:
    """By group and origin, add each series' error, scaled to `sd`, and its weight, with squares."""
    buckets = sums.shape[2]
    bucket, first = factors.shape[1] // buckets, demand.shape[1] - factors.shape[1]
    totals, errors = np.zeros((4, buckets + 1)), np.zeros((2, 2, buckets))
    for row in range(len(demand)):
        group, category = labels[row, 0], labels[row, 1]
        if group < 0:
            continue
        sold, known, flat, seasonal = 0.0, 0.0, 0.0, 0.0
        for index in range(buckets):
            for period in range(index * bucket, (index + 1) * bucket):
                sold += demand[row, first + period]
                known += seen[row, first + period]
                flat += seen[row, first + period] * factors[category, period, 0]
                seasonal += seen[row, first + period] * factors[category, period, 1]
            totals[0, index + 1], totals[1, index + 1] = sold, known
            totals[2, index + 1], totals[3, index + 1] = flat, seasonal
        without = _errors(totals, 2, span[group], fade, errors[0])
        within = _errors(totals, 3, span[group], fade, errors[1])
        error, square = errors[1 if within < without else 0], min(within, without)
        if square > 1e-9:
            scale = sd[row] / np.sqrt(square)
            for origin in range(buckets - span[group] + 1):
                sums[group, 0, origin] += error[0, origin] * scale
                sums[group, 1, origin] += (error[0, origin] * scale) ** 2
                sums[group, 2, origin] += error[1, origin] * sd[row]
                sums[group, 3, origin] += error[1, origin] * sd[row] ** 2


@njit(cache=True, nogil=True, error_model="numpy", fastmath=True)
def _errors(totals: Floats, basis: int, span: int, fade: float, out: Floats) -> float:
    """Fill in each error and the share of its window that is known. Gives their mean square.

    `totals` has running totals of demand, of known periods, and in row `basis` of exposure.
    """
    sold, known, exposure, whole = totals[0], totals[1], totals[basis], 1.0
    for origin in range(len(sold) - span):
        whole = max(whole, known[origin + span] - known[origin])
    level, evidence, square, count = 0.0, 0.0, 0.0, 0.0
    for origin in range(len(sold) - span):
        ahead = exposure[origin + span] - exposure[origin]
        out[0, origin], out[1, origin] = 0.0, 0.0
        if evidence > 0 and ahead > 0:
            miss = sold[origin + span] - sold[origin] - level / evidence * ahead
            # The first forecasts rest on little, and their large errors must not rule.
            out[0, origin] = miss * evidence / (evidence + ahead / 2)
            out[1, origin] = (known[origin + span] - known[origin]) / whole
            square, count = square + out[0, origin] ** 2, count + out[1, origin]
        if exposure[origin + 1] > exposure[origin]:
            level = level * fade + sold[origin + 1] - sold[origin]
            evidence = evidence * fade + exposure[origin + 1] - exposure[origin]
    return square / max(count, 1.0)
