"""The demand that stock-outs hid, by expectation and maximisation (EM) on censored counts.

A period's demand is negative binomial around a moving rate (see `levels`) times its exposure. One
that sold out at an unknown time says that demand was at least the sales. One that had stock for a
known share of its time is a whole observation of that share. The rates give each period's expected
demand; that gives the weekday pattern and the dispersion anew; and so on.
"""

from typing import NamedTuple

import numpy as np

from restock.estimation.censoring import levels
from restock.estimation.censoring.levels import RATES, Singles
from restock.estimation.censoring.tails import upper_tails
from restock.estimation.distributions.base import Flags, Floats
from restock.estimation.history.calendar import Calendar
from restock.estimation.history.classes import in_buckets

_TINY = 1e-9
_CELLS_AT_ONCE = 120_000  # few enough that the tables by grid point stay in the processor's cache
_MOST_ROUNDS = 6
_ROUNDS_PER_SHARE = 12  # EM gains less a round the more is censored: one more round for each 12th
_HALF_LIFE = 36  # buckets, of a period's say in the usual rate, the weekdays and the dispersion
# Until a series shows its own, a period's demand varies by 30% beyond Poisson. The guess weighs as
# much as this many periods with a sale.
_PRIOR_DISPERSION, _PRIOR_PERIODS = 0.09, 2
_LEAST_DISPERSION = 1e-4
# The part of the dispersion that is a busy period rather than a large purchase, and so goes on
# after the shelf has emptied.
_LASTING = 2 / 3
_RECENT_BUCKETS = 3  # the half-life of a period's say in the current rate


class Observed(NamedTuple):
    """Series by period. Sales are whole numbers."""

    sold: np.ndarray
    in_stock: np.ndarray
    """The share of the period that had stock, or NaN where it ran out at an unknown time."""
    exposure: np.ndarray
    """The period's worth in ordinary ones, weekdays aside. Zero where it does not count."""

    def take(self, rows: np.ndarray | slice) -> "Observed":
        return Observed._make(table[rows] for table in self)


class LostDemand(NamedTuple):
    mean: Singles
    """Series by period."""
    variance: Singles
    level_variance: Floats
    """By series: the variance that it adds to the current rate, relative to its square."""


class _Fit(NamedTuple):
    """By series."""

    usual: Floats
    """The rate at the middle of the grid."""
    dispersion: Floats
    """Variance ÷ mean is 1 + dispersion · rate."""
    weekdays: Floats


class _Moments(NamedTuple):
    """Of each period's lost demand."""

    mean: Floats
    variance: Floats
    of_rate: Floats
    """The part of the variance that is due to not knowing the rate."""
    error: Floats
    """The expected square of the whole demand less its mean under the true rate."""


def lost_demand(observed: Observed, calendar: Calendar) -> LostDemand:
    """The mean and variance of each period's demand beyond its sales."""
    series, periods = observed.sold.shape
    tables = np.zeros((2, series, periods), np.float32)
    lost = LostDemand(tables[0], tables[1], np.zeros(series))
    cut_short = (observed.sold * (observed.in_stock != 1)).sum(axis=1)
    share = cut_short / np.maximum(observed.sold.sum(axis=1), 1)
    rounds = np.minimum(1 + (_ROUNDS_PER_SHARE * share).astype(int), _MOST_ROUNDS)
    pad, stride = -periods % calendar.bucket, max(_CELLS_AT_ONCE // periods, 1)
    for count in np.unique(rounds):
        alike = np.flatnonzero(rounds == count)
        for rows in np.split(alike, np.arange(stride, len(alike), stride)):
            part = Observed._make(
                np.pad(table.astype(float), ((0, 0), (pad, 0))) for table in observed.take(rows)
            )
            mean, variance, lost.level_variance[rows] = _Rounds(part, calendar).run(count)
            lost.mean[rows], lost.variance[rows] = mean[:, pad:], variance[:, pad:]
    return lost


class _Rounds:
    """EM for a few series. Its tables are series by bucket by period of the bucket."""

    def __init__(self, observed: Observed, calendar: Calendar) -> None:
        shape = (len(observed.sold), -1, calendar.bucket)
        self.sold, in_stock, self.pattern = (table.reshape(shape) for table in observed)
        self.censored: Flags = np.isnan(in_stock) & (self.pattern > 0) & (self.sold > 0)
        self.share = np.nan_to_num(in_stock)
        self.stocked = np.where(self.censored, 1, self.share)
        self.weeks = calendar.days * calendar.bucket / 7
        self.age = np.arange(self.sold.shape[1])[::-1, None]
        self.decay = 0.5 ** (self.age / _HALF_LIFE)
        self.sale = _total(self.sold) / np.maximum(_total(self.sold > 0), 1) + _TINY

    def run(self, rounds: int) -> tuple[Floats, Floats, Floats]:
        fit = self._first_guess()
        for done in range(1, rounds + 1):
            lost, rate, square = self._expect(fit, maybe_calm=rounds > 1)
            if done < rounds:
                fit = self._maximise(fit, lost, rate, square)
        mean, variance, of_rate, _ = lost
        # An error in the rate repeats itself in every period, and the rest of the variance not.
        recent = 0.5 ** (self.age / _RECENT_BUCKETS) * (self.stocked > 0)
        unknown = _total(recent * np.sqrt(of_rate)) ** 2 + _total(recent**2 * (variance - of_rate))
        # How far demand goes past a sell-out is only as well known as it has lately been seen.
        seen = _total(recent * self.share * (self.sold > 0))
        unknown += _total(recent * mean * self.censored) ** 2 / (1 + seen)
        level_variance = unknown / (_total(recent * (self.sold + mean)) + self.sale) ** 2
        return mean.reshape(len(mean), -1), variance.reshape(len(mean), -1), level_variance

    def _first_guess(self) -> _Fit:
        """From the sales as they stand. The dispersion is that between neighbouring periods."""
        exposure = self.pattern * self.stocked
        # A weekday that mostly gets the last few units is not a quiet one.
        plain = exposure * _rates(self.sold, exposure)
        weekdays = self._weekdays(np.maximum(self.sold, plain * self.censored), plain)
        exposure = exposure * weekdays
        weight = np.broadcast_to(self.decay, self.sold.shape).reshape(len(exposure), -1)[:, 1:]
        sold, exposure = self.sold.reshape(len(weight), -1), exposure.reshape(len(weight), -1)
        pair, both = sold[:, 1:] + sold[:, :-1], exposure[:, 1:] + exposure[:, :-1] + _TINY
        split = exposure[:, 1:] / both
        poisson = pair * split * (1 - split)
        excess = (weight * ((sold[:, 1:] - pair * split) ** 2 - poisson)).sum(axis=1)
        scale = (weight * poisson * np.maximum(pair - 1, 0) / both).sum(axis=1)
        usual = self._usual(self.sold, self.pattern * self.stocked * weekdays)
        # Among lumps, a pair's own rate is mostly its noise, and overstates the true one.
        scale = np.minimum(scale, 2 * usual * (weight * poisson).sum(axis=1))
        return _Fit(usual, self._dispersion(excess / usual, scale / usual), weekdays)

    def _expect(self, fit: _Fit, *, maybe_calm: bool) -> tuple[_Moments, Floats, Floats]:
        """The lost demand, and each bucket's expected rate and squared rate."""
        exposure, rates = self.pattern * fit.weekdays, fit.usual[:, None] * RATES
        odds, size = rates * fit.dispersion[:, None], exposure / fit.dispersion[:, None, None]
        counted = np.stack([_by_bucket(self.sold * ~self.censored), _by_bucket(size * self.share)])
        # Taken relative to the usual rate's, the terms are small enough for single precision.
        logs = np.stack([np.log(odds / (1 + odds)), -np.log1p(odds)], axis=1)
        logs -= logs[:, :, RATES == 1]
        log_likelihood = np.ascontiguousarray(
            (counted.transpose(1, 2, 0) @ logs).transpose(1, 0, 2), np.float32
        )
        row, bucket, _ = cells = np.unravel_index(np.flatnonzero(self.censored), self.sold.shape)
        count = self.sold[cells]
        tail, hazard = upper_tails(count, size[cells], odds, row)
        first = np.flatnonzero(np.diff(row * self.sold.shape[1] + bucket, prepend=-1))
        log_likelihood[bucket[first], row[first]] += np.log(np.multiply.reduceat(tail, first))

        stocked = exposure * self.stocked
        selling = _rates(self.sold, stocked)[..., 0] / fit.usual[:, None]
        landing = levels.new_levels(selling, _by_bucket(stocked) * np.sqrt(self.decay[:, 0]))
        log_likelihood += levels.tether(selling, self.weeks)
        chances = levels.smooth(log_likelihood, landing, self.weeks, maybe_calm)
        powers = chances @ np.column_stack([RATES, RATES**2]).astype(np.float32)
        rate, square = (
            powers[..., k].T[..., None] * fit.usual[:, None, None] ** (k + 1) for k in (0, 1)
        )
        lost = self._after_a_known_time(fit, exposure, rate, square)
        moments = _beyond(
            count, exposure[cells], rates[row], odds[row], hazard, chances[bucket, row]
        )
        for table, values in zip(lost, moments, strict=True):
            table[cells] = values
        return lost, rate, square

    def _after_a_known_time(
        self, fit: _Fit, exposure: Floats, rate: Floats, square: Floats
    ) -> _Moments:
        """The rest of a period, given how busy its first part was, by linear Bayes."""
        odds = fit.dispersion[:, None, None] * rate
        lumps, lasting = 1 + (1 - _LASTING) * odds, _LASTING * odds
        credibility = lasting / (lasting * self.share + lumps)
        rest, whole = 1 - self.share, exposure * rate
        mean = rest * (whole + credibility * (self.sold - whole * self.share))
        own = mean * lumps * (1 + rest * credibility)
        unknown = exposure**2 * np.maximum(square - rate**2, 0)
        error = (self.sold + mean - whole) ** 2 + own + self.share**2 * unknown
        return _Moments(mean, own + rest**2 * unknown, rest**2 * unknown, error)

    def _maximise(self, fit: _Fit, lost: _Moments, rate: Floats, square: Floats) -> _Fit:
        demand, exposure = self.sold + lost.mean, self.pattern * fit.weekdays
        informs = self.stocked > 0
        weight = self.decay * informs / (rate + 0.1 * fit.usual[:, None, None])
        excess = _total(weight * (lost.error - exposure * rate))
        scale = _total(weight * exposure * square)
        return _Fit(
            self._usual(demand * informs, exposure * informs),
            self._dispersion(excess, scale),
            self._weekdays(demand * informs, self.pattern * informs * rate),
        )

    def _usual(self, demand: Floats, exposure: Floats) -> Floats:
        """The rate in the buckets with a sale, each weighed by its age."""
        sold, decay = _by_bucket(demand), self.decay[:, 0]
        return (sold @ decay + _TINY**2) / ((_by_bucket(exposure) * (sold > 0)) @ decay + _TINY**2)

    def _dispersion(self, excess: Floats, scale: Floats) -> Floats:
        prior = _PRIOR_PERIODS * self.sale
        return np.maximum((excess + prior * _PRIOR_DISPERSION) / (scale + prior), _LEAST_DISPERSION)

    def _weekdays(self, demand: Floats, expected: Floats) -> Floats:
        prior = self.sale[:, None, None]
        seen, usual = (self.decay.T @ x for x in (demand, expected))
        factors = (seen + prior) / (usual + prior)
        return factors / factors.mean(axis=2, keepdims=True)


def _beyond(
    count: Floats, exposure: Floats, rates: Floats, odds: Floats, hazard: Floats, chances: Singles
) -> _Moments:
    """By cell: those of D − count, given that D ≥ count.

    The last four arguments are cell by grid point. For a negative binomial with mean μ and
    variance ÷ mean φ, and with h = count · hazard, Stein's identity gives E(D − μ) = φh and
    E(D − μ)² = φ(μ + h(count − μ + φ − 1)).
    """
    mean, spread, edge = exposure[:, None] * rates, 1 + odds, count[:, None] * hazard
    above, short = spread * edge, count[:, None] - mean
    error, lost = spread * (mean + edge * (short + odds)), np.maximum(above - short, 0)
    average, square, error, within = (
        np.einsum("ik,ik->i", chances, values)
        for values in (lost, lost**2, error, np.maximum(error - above**2, 0))
    )
    between = np.maximum(square - average**2, 0)
    return _Moments(average, within + between, between, error)


def _rates(demand: Floats, exposure: Floats) -> Floats:
    """Each bucket's own."""
    return (_by_bucket(demand) / (_by_bucket(exposure) + _TINY))[..., None]


def _by_bucket(table: Floats) -> Floats:
    return in_buckets(table.reshape(len(table), -1), table.shape[2])


def _total(table: np.ndarray) -> Floats:
    return table.sum(axis=(1, 2))
