"""What holidays do to a whole business or category. Rows are groups; row 0 is the business."""

import numpy as np

from restock.estimation.distributions.base import Floats, Ints
from restock.estimation.forecast import profiles
from restock.estimation.forecast.profiles import TINY, box
from restock.estimation.history.calendar import DATES, Calendar
from restock.estimation.history.holidays import Holiday

_THRESHOLD = 9  # squared standard errors, since hundreds of days are tried
_AROUND_DAYS = 29  # against which a date stands out
_MEDIAN_SDS, _MEAN_SDS = 0.6745, 0.8  # the median and the mean size of a normal variable
_TOLERATED_DISAGREEMENT = 4  # variances between the years, beyond which they raise the bar
_LONE_FALL_TRUST = 0.5  # one sighting may be chance, and believing a fall risks a shortage
_LEAST_FACTOR = 0.02


def fixed_dates(sold: Floats, usual: Floats, date: Ints) -> Floats:
    """Group by date: log factors for the dates that stand far out in every year seen."""
    near_sold, near_usual = (np.maximum(box(x, _AROUND_DAYS) - x, 0) for x in (sold, usual))
    expected = usual * (near_sold + TINY) / (near_usual + TINY)
    surprise, traded = 2 * (np.sqrt(sold) - np.sqrt(expected)), usual > 0
    scale, cells = _scale(surprise, traded)[:, None], np.eye(DATES)[date]
    years = traded @ cells
    evidence = ((surprise / scale) @ cells) ** 2 / np.maximum(years, 1)
    disagreement = ((surprise / scale) ** 2 @ cells - evidence) / np.maximum(years - 1, 1)
    bar = _THRESHOLD * np.maximum(disagreement / _TOLERATED_DISAGREEMENT, 1)
    trust = np.maximum(1 - bar / np.maximum(evidence, TINY), 0)
    effect = np.log((sold @ cells + scale**2) / (expected @ cells + scale**2))
    trust *= np.where((years < 2) & (effect < 0), _LONE_FALL_TRUST, 1)
    business = trust[:1] * effect[:1]
    return trust * effect + (1 - trust) * business * (np.arange(len(sold)) > 0)[:, None]


def moving_holiday(sold: Floats, usual: Floats, calendar: Calendar, holiday: Holiday) -> Floats:
    """Group by period of its reach: log factors, a category's on top of the business's."""
    starts, length = profiles.reach_of(holiday, calendar)
    starts = starts[(starts > 0) & (starts + length < sold.shape[1])]
    if not len(starts):
        return np.zeros((len(sold), length))
    near, expected = profiles.around(sold, usual, starts, length, calendar)
    # Chance is how far sums of each width stray, all year round, from a rate read as widely.
    span = (length + 2 * round(profiles.FLANK_DAYS / calendar.days)) | 1
    ordinary = usual * box(sold, span) / (box(usual, span) + TINY)
    dispersion = {}
    for width in profiles.HOLIDAY_WIDTHS[calendar.period]:
        surprise = 2 * (np.sqrt(box(sold, width)) - np.sqrt(box(ordinary, width)))
        # The flanks that the holiday is measured against err too.
        flanks = 1 + width * calendar.days / profiles.FLANK_DAYS
        dispersion[width] = _scale(surprise, usual > 0) ** 2 * flanks
    of_business = {width: each[:1] for width, each in dispersion.items()}
    business = profiles.profile(near[:1], expected[:1], of_business, _THRESHOLD)
    own = profiles.profile(near, expected * business, dispersion, _THRESHOLD)
    own[0] = 1
    return np.log(np.maximum(business * own, _LEAST_FACTOR))


def _scale(surprise: Floats, traded: np.ndarray) -> Floats:
    """Each row's standard deviation, by measures that a few holidays hardly move."""
    size, count = np.abs(surprise) * traded, np.maximum(traded.sum(axis=1), 1)
    median = np.sort(size, axis=1)[np.arange(len(size)), -((count + 1) // 2)]
    mean = size.sum(axis=1) / count
    return np.maximum(np.maximum(median / _MEDIAN_SDS, mean / _MEAN_SDS), 1e-6)
