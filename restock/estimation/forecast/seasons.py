"""Yearly, holiday and weekday patterns that many series share.

Group 0 is the whole business and group c + 1 is category c. A category's pattern is the
business's, times as much of its own difference as stands out from noise.
"""

from dataclasses import dataclass, field

import numpy as np

from restock.estimation.distributions.base import Flags, Floats, Ints
from restock.estimation.distributions.demand_forecast import running_total
from restock.estimation.forecast import profiles
from restock.estimation.forecast.shared_holidays import fixed_dates, moving_holiday
from restock.estimation.history.calendar import DATES, YEAR, Calendar, month_day, weekday
from restock.estimation.history.holidays import Holiday
from restock.estimation.history.outliers import without_outliers
from restock.estimation.history.panel import Panel

SLOTS = {"day": 73, "week": 73, "month": 12}
_DATES_FROM_DAYS = 330  # with less history, no date will soon come round again
_FAR_OUT = 16  # four standard deviations, squared
_OVERLAP_DAYS = 21  # with less beyond one year, growth cannot be told from season


@dataclass(frozen=True)
class Seasons:
    """Logarithms of factors, one row per group."""

    yearly: Floats
    holiday: Floats
    weekday: Floats
    moving: dict[str, Floats] = field(default_factory=dict)
    """For each holiday that moves and has shown an effect: by period of its reach."""

    def of_year(self, calendar: Calendar, periods: Ints) -> Floats:
        """Group by period."""
        return self.yearly @ _slot_weights(calendar, periods).T

    def of_holidays(self, calendar: Calendar, periods: Ints) -> Floats:
        """Group by period."""
        return self.holiday[:, month_day(calendar.start(periods))]

    def logs(self, calendar: Calendar, periods: Ints) -> Floats:
        """Group by period: the yearly and holiday patterns together."""
        return self.of_year(calendar, periods) + self.of_holidays(calendar, periods)


@dataclass(frozen=True)
class Activity:
    """Region by group by period: what sold, and what would have had each series kept to its mean.

    A region is the locations that keep the same holidays.
    """

    calendar: Calendar
    sold: Floats
    usual: Floats
    occasions: tuple[Holiday, ...]
    kept: Flags
    """Region by occasion."""
    _found: dict[int, Seasons] = field(default_factory=dict, init=False, repr=False)

    @classmethod
    def of(cls, panel: Panel, categories: int) -> "Activity":
        panel = without_outliers(panel)
        total = panel.demand.sum(axis=1, dtype=float)
        mean = total / np.maximum(panel.seen.sum(axis=1), 1)
        # In units of a typical sale, so that no one lumpy or huge series speaks for the group.
        size = np.einsum("ij,ij->i", panel.demand, panel.demand, dtype=float) / np.maximum(total, 1)
        member = np.arange(-1, categories)[:, None] == panel.series.category
        member[0] = True
        weight = member / np.maximum(size, 1)
        # A launch period has a sale by definition, which says nothing of the season.
        counted = panel.seen & (np.cumsum(panel.seen, axis=1, dtype=np.int32) > 1)
        local = panel.trading.holidays
        keeps = local.kept if local else np.zeros((len(panel.trading.traded), 0), bool)
        kept, region = np.unique(keeps, axis=0, return_inverse=True)
        regions = [region.ravel()[panel.series.location] == each for each in range(len(kept))]
        sold = np.stack([weight[:, r] @ (panel.demand[r] * counted[r]) for r in regions])
        usual = np.stack([(weight * mean)[:, r] @ counted[r] for r in regions])
        return cls(panel.calendar, sold, usual, local.occasions if local else (), kept)

    def seasons(self, periods: int) -> Seasons:
        """The patterns that the first `periods` show."""
        if periods not in self._found:
            self._found[periods] = self._fit(periods)
        return self._found[periods]

    def _fit(self, periods: int) -> Seasons:
        calendar, groups = self.calendar, self.sold.shape[1]
        local_sold, local_usual = self.sold[..., :periods], self.usual[..., :periods].copy()
        sold = local_sold.sum(axis=0)
        days = calendar.start(np.arange(periods))
        weekly, holiday = np.zeros((groups, 7)), np.zeros((groups, DATES))
        yearly = np.zeros((groups, SLOTS[calendar.period]))
        if calendar.period == "day":
            weekly = _weekdays(sold, local_usual.sum(axis=0), weekday(days))
            local_usual *= np.exp(weekly[:, weekday(days)])
        moving = self._moving(local_sold, local_usual)
        usual = local_usual.sum(axis=0)
        if calendar.period == "day" and periods > _DATES_FROM_DAYS:
            holiday = fixed_dates(sold, usual, month_day(days))
            usual *= np.exp(holiday[:, month_day(days)])
        if periods * calendar.days >= YEAR + _OVERLAP_DAYS:
            yearly = _yearly(calendar, sold, usual * _trend(sold, usual, calendar.per_year))
        return Seasons(yearly, holiday, weekly, moving)

    def _moving(self, sold: Floats, usual: Floats) -> dict[str, Floats]:
        """The profile of each moving holiday that shows an effect, which is put into `usual`.

        Two may have met in every year seen, as Lent and Ramadan can. The one that explains more
        goes first, and leaves the other only the rest.
        """

        def fitted(index: int) -> tuple[Floats, Floats, float]:
            occasion, kept = self.occasions[index], self.kept[:, index]
            total, expected = sold[kept].sum(axis=0), usual[kept].sum(axis=0)
            profile = moving_holiday(total, expected, self.calendar, occasion)
            starts, _ = profiles.reach_of(occasion, self.calendar)
            logs = profiles.laid_out(profile, starts, np.arange(sold.shape[2]))
            return profile, logs, float((total * logs - expected * np.expm1(logs)).sum())

        alone = [fitted(index) for index in range(len(self.occasions))]
        moving: dict[str, Floats] = {}
        for index in sorted(range(len(alone)), key=lambda index: -alone[index][2]):
            profile, logs, _ = fitted(index) if moving else alone[index]
            if profile.any():
                moving[self.occasions[index].name] = profile
                usual[self.kept[:, index]] *= np.exp(logs)
        return moving


def _slot_weights(calendar: Calendar, periods: Ints) -> Floats:
    """Period by slot of the year: how much each slot counts for the period."""
    slots = SLOTS[calendar.period]
    start = calendar.start(periods)
    if calendar.period == "month":
        return np.eye(slots)[month_day(start) // 31]
    place = (start + calendar.days / 2) % YEAR / YEAR * slots
    rows, slot, weights = np.arange(len(place)), place.astype(int), np.zeros((len(place), slots))
    weights[rows, slot % slots], weights[rows, (slot + 1) % slots] = 1 - place % 1, place % 1
    return weights


def _moving_sum(values: Floats, length: int) -> Floats:
    total = running_total(values)
    return total[:, length:] - total[:, :-length]


def _trend(sold: Floats, usual: Floats, year: int) -> Floats:
    """A centred one-year average, continued at both ends by the growth from year to year."""
    logs = np.log((_moving_sum(sold, year) + 1) / (_moving_sum(usual, year) + 1))
    span = min(logs.shape[1] - 1, year // 2)

    def growth(part: slice) -> Floats:
        earlier = slice(part.start - year, part.stop - year)
        new, old = (
            (sold[:, s].sum(axis=1) + 3) / (usual[:, s].sum(axis=1) + 3) for s in (part, earlier)
        )
        return np.log(new / old)[:, None] / year

    periods = sold.shape[1]
    before = logs[:, :1] - growth(slice(year, year + span)) * np.arange(year // 2, 0, -1)
    ahead = np.arange(1, periods - logs.shape[1] - year // 2 + 1)
    after = logs[:, -1:] + growth(slice(periods - span, periods)) * ahead
    return np.exp(np.hstack([before, logs, after]))


def _dispersion(sold: Floats, usual: Floats, *, trimmed: bool = False) -> Floats:
    """Per group, variance ÷ mean of what sold, from the changes between neighbouring periods.

    `trimmed` cuts down the few changes that dwarf the rest, as into and out of a peak month.
    """
    both = usual[:, 1:] + usual[:, :-1]
    pair = sold[:, 1:] + sold[:, :-1]
    share = usual[:, 1:] / np.maximum(both, 1e-12)
    error, chance = (sold[:, 1:] - pair * share) ** 2, pair * share * (1 - share)
    if trimmed:
        common = np.quantile(error / (chance + 1e-9), 0.7, axis=1, keepdims=True)
        steady = (pair > 0).all(axis=1, keepdims=True) & (common > 0)
        error = np.where(steady, np.minimum(error, _FAR_OUT * common * chance), error)
    return ((error.sum(axis=1) + 1e-3) / (chance.sum(axis=1) + 1e-3))[:, None] + 1e-9


def _shrunk(sold: Floats, usual: Floats, dispersion: Floats) -> Floats:
    """Log of sold ÷ usual, drawn toward none by the share of its spread that noise explains."""
    usual = usual * (sold.sum(axis=1) + 1e-9)[:, None] / (usual.sum(axis=1) + 1e-9)[:, None]
    cells = (usual > 0).sum(axis=1, keepdims=True)
    misfit = ((sold - usual) ** 2 / np.maximum(usual, 1e-9)).sum(axis=1, keepdims=True)
    excess = misfit - dispersion * (cells + np.sqrt(2 * cells))
    spread = np.maximum(excess, 0) / (usual.sum(axis=1, keepdims=True) + 1e-9)
    prior = dispersion / np.maximum(spread, 1e-12)
    return np.log(np.maximum((sold + prior) / (usual + prior), 0.02))


def _nested(sold: Floats, usual: Floats, cells: Floats, dispersion: Floats) -> Floats:
    """The business's pattern over `cells` (period by cell), then each category's own part."""
    sold, usual = sold @ cells, usual @ cells
    pool = _shrunk(sold[:1], usual[:1], dispersion[:1])
    own = _shrunk(sold, usual * np.exp(pool), dispersion)
    own[0] = 0
    return pool + own


def _weekdays(sold: Floats, usual: Floats, day: Ints) -> Floats:
    cells = np.eye(7)[day] * 0.5 ** (np.arange(len(day))[::-1, None] / 364)
    rough = ((sold @ cells + 1e-9) / (usual @ cells + 1e-9))[:, day]
    dispersion = _dispersion(sold, usual * rough) if len(day) >= 14 else _dispersion(sold, usual)
    return _nested(sold, usual, cells, dispersion)


def _yearly(calendar: Calendar, sold: Floats, usual: Floats) -> Floats:
    cells = _slot_weights(calendar, np.arange(sold.shape[1]))
    if calendar.period != "month":
        cells = cells + (np.roll(cells, 1, axis=1) + np.roll(cells, -1, axis=1)) / 2
    return _nested(sold, usual, cells, _dispersion(sold, usual, trimmed=calendar.period == "month"))
