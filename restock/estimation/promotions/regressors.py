"""Promotions as regressors: a value for each series, term and period."""

from typing import NamedTuple

import numpy as np

from restock.estimation.distributions.base import Floats, Ints
from restock.estimation.history.promotions import Promotions

ANY = "promotion"
"""The share of the period that is on a promotion of any kind."""
DISCOUNT = "discount"
"""−log(1 − discount), so that its effect is the price elasticity."""
CONTINUED = "continued"
"""On promotion, as it was a week (or one longer period) before."""
AFTER = "after"
"""Not on promotion, as it was a week before: the dip."""
EARLIER_DISCOUNT = "earlier discount"
"""`DISCOUNT` a week before: the deeper the cut, the more that customers have stored."""
OTHERS = "others"
"""The promotions of other items in the category, which may take its sales."""

_KIND = "kind: "
_DEEPEST = 0.9  # a discount, so that goods given away have a finite effect


def kind_term(kind: str) -> str:
    """The term for how a kind of promotion differs from the others."""
    return _KIND + kind


def kinds_among(terms: tuple[str, ...]) -> list[str]:
    return [name.removeprefix(_KIND) for name in terms if name.startswith(_KIND)]


class Regressors(NamedTuple):
    terms: tuple[str, ...]
    values: np.ndarray
    """Series by term by period. Where an uplift is stated, it alone counts."""
    stated: np.ndarray
    """Series by period: the factor of stated uplifts, or 1."""
    unlisted: np.ndarray
    """Series by period: the share that was on a price cut which nobody listed."""

    def during(self, columns: slice) -> "Regressors":
        return Regressors(
            self.terms, *(np.ascontiguousarray(values[..., columns]) for values in self[1:])
        )


def regressors(promotions: Promotions, first: int, periods: int, bucket: int) -> Regressors:
    """For `periods` from period `first` on. With no offers, the only term is `OTHERS`."""
    offers, count = promotions.offers, len(promotions.group)
    if not len(offers.series):
        none = np.zeros((count, periods), np.float32)
        return Regressors(
            (OTHERS,), _competition(promotions, first, periods)[:, None], none + 1, none
        )
    kinds = len(promotions.kinds)
    first, periods = first - bucket, periods + bucket
    row, column, cover = _cells(offers.start - first, offers.end - first, periods)
    cells = offers.take(row)
    cell = cells.series * periods + column

    def table(weights: Floats, index: Ints = cell, layers: int = 1) -> np.ndarray:
        sums = np.bincount(index, weights, layers * count * periods)
        return sums.astype(np.float32).reshape(layers, count, periods)

    is_stated = np.isfinite(cells.uplift)
    stated_cover = table(cover * is_stated)[0]
    uplift = table(cover * np.nan_to_num(cells.uplift))[0] / np.maximum(stated_cover, 1)
    # A closure stands, whatever else is planned for its days.
    is_open = 1 - np.minimum(table(cover * (cells.uplift <= -1))[0], 1)
    stated = np.maximum(1 + uplift, 0) * (is_open > 0)

    # Rows of one kind that overlap are one promotion, and of several kinds the deepest cut counts.
    by_kind, depth = cells.kind * count * periods + cell, depth_of(cells.discount)
    covered = table(cover * ~is_stated, by_kind, kinds)
    depths = table(cover * depth * ~is_stated, by_kind, kinds) / np.maximum(covered, 1)
    learnt = 1 - np.minimum(stated_cover, 1)
    covered, deepest = np.minimum(covered, 1) * learnt, depths.max(axis=0, initial=0) * learnt
    on = covered.max(axis=0, initial=0)
    now, was = np.s_[:, bucket:], np.s_[:, :-bucket]
    columns = {
        ANY: on[now],
        DISCOUNT: deepest[now],
        CONTINUED: on[was] * on[now],
        AFTER: on[was] * (learnt - on)[now],
        EARLIER_DISCOUNT: deepest[was] * learnt[now],
        OTHERS: (_competition(promotions, first, periods) - table(cover * cells.pull)[0])[now],
    } | {kind_term(kind): each[now] for kind, each in zip(promotions.kinds, covered, strict=True)}
    unlisted = np.minimum(table(cover * ~cells.listed)[0], 1)
    values = np.stack(list(columns.values()), axis=1, dtype=np.float32)
    return Regressors(tuple(columns), values, stated[now], unlisted[now])


def depth_of(discount: Floats | float) -> Floats:
    return -np.log1p(-np.clip(discount, 0, _DEEPEST))


def _competition(promotions: Promotions, first: int, periods: int) -> np.ndarray:
    """Series by period: the pull of all the promotions in its group."""
    groups, member = np.unique(promotions.group, return_inverse=True)
    group, start, end, pull = promotions.competition
    felt = np.isin(group, groups)
    row, column, cover = _cells(start[felt] - first, end[felt] - first, periods)
    cell = np.searchsorted(groups, group[felt][row]) * periods + column
    sums = np.bincount(cell, cover * pull[felt][row], len(groups) * periods)
    return sums.astype(np.float32).reshape(-1, periods)[member]


def _cells(start: Floats, end: Floats, periods: int) -> tuple[Ints, Ints, Floats]:
    """For each period that a span touches: the span, the period, and the share of it covered."""
    first = np.clip(np.floor(start), 0, periods).astype(int)
    length = np.maximum(np.clip(np.ceil(end), 0, periods).astype(int) - first, 0)
    row = np.repeat(np.arange(len(first)), length)
    column = np.arange(len(row)) + (first - np.cumsum(length) + length)[row]
    return row, column, np.minimum(end[row], column + 1) - np.maximum(start[row], column)
