"""Base forecasts: simple estimates of each series' future rate, in steps per unit of exposure."""

from dataclasses import dataclass

import numpy as np

from restock.estimation.distributions.base import Floats, Ints
from restock.estimation.forecast.exposure import Exposed
from restock.estimation.forecast.first_sales import FirstSales
from restock.estimation.forecast.items import Items
from restock.estimation.forecast.life import Silence
from restock.estimation.forecast.profiles import TINY
from restock.estimation.history.classes import in_buckets
from restock.estimation.history.panel import Panel

# Each one's weight in the blend until the data say otherwise. A level is an exponentially weighted
# mean, named by its half-life in buckets.
DEFAULT_WEIGHTS = {
    "level 1": 6,
    "level 3": 16,
    "level 8": 24,
    "level 26": 16,
    "level 100": 6,
    "level that stands out": 60,
    "last days": 1,
    "big orders damped": 6,
    "all locations": 3,
    "sales of the usual size": 4,
    "last days at all locations": 1,
    "promotions left in": 1,
    "trend": 4,
    "item's season": 4,
    "item's turn of season": 3,
}
REFERENCE = "level 8"
"""The one that the others are compared with."""
_HALF_LIVES = np.array([1, 3, 8, 26, 100])
_LAST_DAYS = 0.3  # the half-life, in buckets, of the quickest level
_STEADYING = 0.05  # periods of a slower level in it, which stand in when the last days were shut
_DAMPING = 0.95  # of the short trend, each bucket
_FARTHEST_TREND = 4  # times the level, up or down
_YEARLY_DECAY = 0.7  # the weight of a year against the one after it
_HIGHEST_SEASON = 30  # times the level; a sharper season is an item's own, and is in its exposure
_MOST_UNDONE = 5  # a factor; beyond it a promotion's effect is not in doubt

ByHalfLife = dict[int, Floats]


@dataclass(frozen=True)
class BaseForecasts:
    """One row per series."""

    rates: dict[str, Floats]
    """In the order of `DEFAULT_WEIGHTS`: a column for each future bucket, or one for them all."""
    frequency: ByHalfLife
    """Periods with a sale, per unit of exposure."""
    silence: Silence
    smooth: Floats
    """The squared mean of the rate's square root, which lumps do not raise."""
    evidence: Floats
    """The exposure that the longer levels rest on."""
    repeats: Floats
    """How closely the item's last year followed the one before."""

    @property
    def reference(self) -> Floats:
        return self.rates[REFERENCE].ravel()

    def totals(self, exposure: Floats) -> Floats:
        """Series by base forecast: demand under this exposure of future buckets."""
        return np.column_stack([np.einsum("ib,ib->i", x, exposure) for x in self.rates.values()])

    def blend(self, shares: Floats) -> Floats:
        """Series by future bucket: the rate, with each series' own shares of the base forecasts."""
        parts = zip(shares.T, self.rates.values(), strict=True)
        return sum((share[:, None] * rate for share, rate in parts), np.zeros((len(shares), 1)))


def base_forecasts(
    panel: Panel, past: Exposed, first_sales: FirstSales, window: Ints
) -> BaseForecasts:
    sold, exposure, bucket = past.sold, past.exposure, past.bucket
    age = np.arange(sold.shape[1])[::-1, None]
    decay = 0.5 ** (age / _HALF_LIVES)
    weight = exposure @ decay + _before_launch(panel, past, first_sales) + 1e-30
    level, frequency = _named(sold @ decay / weight), _named(past.sales @ decay / weight)
    size, scatter = past.size, past.dispersion
    rooted = _named((np.sqrt(sold * exposure) @ decay / weight) ** 2)
    item_sold, item_exposure = _item_totals(panel, past, level[100])
    item_level = _named(item_sold @ decay / (item_exposure @ decay + 1e-30) + TINY)
    latest = 0.5 ** (np.arange(min(past.demand.shape[1], 3 * bucket))[::-1] / (_LAST_DAYS * bucket))
    last_sold, last_exposure = (x[:, -len(latest) :] @ latest for x in (past.demand, past.past))
    sampling = _named(scatter[:, None] * (exposure @ decay**2 + 1e-30) / weight**2)
    flat = {f"level {half_life}": each for half_life, each in level.items()} | {
        "level that stands out": _standing_out(level, sampling),
        "last days": (last_sold + _STEADYING * level[1]) / (last_exposure + _STEADYING),
        "big orders damped": rooted[3] * level[26] / (rooted[26] + TINY),
        "all locations": level[26] * item_level[1] / item_level[26],
        "last days at all locations": level[3]
        * _last_days_of_item(panel, last_sold, last_exposure * level[3]),
        "promotions left in": level[3] * _lately_promoted(past, window),
        # In a sharp season it is the size of a period's sales that changes, and not their number.
        "sales of the usual size": np.where(
            past.drivers.own_season, level[3], level[100] * frequency[3] / (frequency[100] + TINY)
        ),
    }
    silence = Silence.of(past)

    ahead = panel.gap // bucket + np.arange(past.future.shape[1] // bucket)
    centre = _named(exposure @ (decay * age) / weight)
    slope = (level[3] - level[8]) / np.maximum(centre[8] - centre[3], 1)
    short, long = level[3][:, None], level[26][:, None]
    trend = short + slope[:, None] * (
        centre[3][:, None] + (1 - _DAMPING ** (ahead + 1)) / (1 - _DAMPING)
    )
    item_season, item_turn = _last_years(item_sold, item_exposure, size, past.year, ahead)
    rates = {name: (rate * silence.alive)[:, None] for name, rate in flat.items()} | {
        "trend": np.clip(trend, short / _FARTHEST_TREND, short * _FARTHEST_TREND),
        "item's season": long * item_season,
        "item's turn of season": short * item_turn,
    }
    return BaseForecasts(
        rates={name: rates[name] for name in DEFAULT_WEIGHTS},
        frequency=frequency,
        silence=silence,
        smooth=rooted[8],
        evidence=np.minimum(_named(weight)[26], past.course.since_step),
        repeats=_repeats(item_sold, item_exposure, past.year),
    )


def _named(columns: Floats) -> ByHalfLife:
    return dict(zip(_HALF_LIVES.tolist(), columns.T, strict=True))


def _standing_out(levels: ByHalfLife, sampling: ByHalfLife) -> Floats:
    """The longest level, moved toward each shorter one by as much as chance cannot explain.

    `sampling` is each level's variance ÷ mean.
    """
    longest, *others = sorted(levels, reverse=True)
    level = levels[longest]
    for half_life in others:
        gap = levels[half_life] - level
        chance = sampling[half_life] * (levels[half_life] + level)
        level = level + gap * np.maximum(1 - chance / (gap**2 + 1e-30), 0)
    return level


def _last_days_of_item(panel: Panel, sold: Floats, expected: Floats) -> Floats:
    """What all its item's locations sold ÷ what their levels would have had them sell."""
    items = Items(panel)
    sold, expected = (items.total(x * panel.step) for x in (sold, expected))
    return (sold + _STEADYING * expected + TINY) / ((1 + _STEADYING) * expected + TINY)


def _lately_promoted(past: Exposed, window: Ints) -> Floats | float:
    """The factor that undoes promotions' effect, for when they matter less than was learnt."""
    if not past.uplift:
        return 1.0
    lately = past.uplift.past[:, -2 * past.bucket :].mean(axis=1)
    within = np.arange(window.max()) < window[:, None]
    coming = (past.uplift.future[:, : window.max()] * within).sum(axis=1) / window
    return np.clip(lately / (coming + TINY), 1 / _MOST_UNDONE, _MOST_UNDONE)


def _before_launch(panel: Panel, past: Exposed, first_sales: FirstSales) -> Floats:
    """Series by half-life: exposure for the wait before the first sale, as far as sales go back."""
    launch = panel.seen.argmax(axis=1)
    wait = first_sales.wait(past.sales.sum(axis=1), (past.past > 0).sum(axis=1))
    age = (panel.periods - 1 - launch) // past.bucket
    return np.minimum(wait, launch)[:, None] * 0.5 ** (age[:, None] / _HALF_LIVES)


def _item_totals(panel: Panel, past: Exposed, level: Floats) -> tuple[Floats, Floats]:
    """For each series, its item's demand at all locations, and their exposure by size."""
    items = Items(panel)
    if items.alone:
        return past.sold, past.exposure
    sold, exposure = items.totals(past.sold, past.exposure, level)
    return sold[items.of_series] / panel.step[:, None], exposure[items.of_series]


def _last_years(
    sold: Floats, exposure: Floats, size: Floats, year: int, ahead: np.ndarray
) -> Floats:
    """How the coming buckets compared, in earlier years, with the long and the short level."""
    length = sold.shape[1]
    width, cycle = (2.5, 365.25 / 7) if year > 12 else (1.2, 12)
    sums = np.zeros((3, len(sold), len(ahead)))
    for back in range(1, (length + ahead[-1]) // year + 2):
        origin = length - round(back * cycle)
        near = np.maximum(1 - np.abs(np.arange(length)[:, None] - origin - ahead) / width, 0)
        if origin < -year or not near.any():
            continue
        near *= _YEARLY_DECAY**back
        age = origin - 1 - np.arange(length)
        # What followed the origin stands in for a level that had no past yet.
        long = np.where(age >= 0, 0.5 ** (age / 26), 0) + 0.15 * (np.abs(age) < year / 2)
        short = 0.5 ** (np.abs(age) / 3) * np.where(age >= 0, 1, 0.02)
        decay = np.column_stack([long, short])
        levels = sold @ decay / (exposure @ decay + TINY)
        sums[0] += sold @ near
        sums[1:] += (exposure @ near) * levels.T[..., None]
    return np.minimum((sums[0] + size[:, None]) / (sums[1:] + size[:, None]), _HIGHEST_SEASON)


def _repeats(sold: Floats, exposure: Floats, year: int) -> Floats:
    """A correlation, drawn toward zero where the years overlap little."""
    block = 4 if year > 12 else 1
    overlap = min(sold.shape[1] - year, 2 * year) // block * block
    if overlap < 3 * block:
        return np.zeros(len(sold))
    spans = [slice(end - overlap, end) for end in (sold.shape[1], sold.shape[1] - year)]
    totals, weights = (
        np.stack([in_buckets(x[:, s], block) for s in spans]) for x in (sold, exposure)
    )
    both = (weights > 0).all(axis=0)
    count = both.sum(axis=1)
    roots = np.sqrt(totals / (weights + TINY)) * both
    new, old = (roots - (roots.sum(axis=2) / np.maximum(count, 1))[..., None]) * both
    spread = np.sqrt((new**2).sum(axis=1) * (old**2).sum(axis=1))
    return (new * old).sum(axis=1) / (spread + 1e-6) * count / (count + 4)
