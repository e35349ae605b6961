"""Learn lead times from order lines: the pool, each supplier, and items that differ."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

from restock.estimation.distributions.base import Ints
from restock.estimation.lead_times.curves import curves, day_bins
from restock.estimation.lead_times.moments import Moments, Sample, Smooth, moments, shrink
from restock.estimation.lead_times.nodes import Floats, Nodes
from restock.estimation.lead_times.record import LeadTimes, find, pair_key

HALF_LIFE = 730.0  # days after which an order counts half
LONGEST_CREDIBLE = 3 * 365.0  # beyond this a date was mistyped
ORDERS_TO_REFINE = 3  # received orders that earn an item a distribution of its own
SMOOTH_ORDERS = 16.0  # the most that the smooth distribution counts for beside a real record
SUPPLIERS_DIFFER = 0.7**2  # variance of suppliers' mean log days, until the record shows it


def learn(
    *,
    supplier: ArrayLike,
    item: ArrayLike,
    ordered: ArrayLike,
    received: ArrayLike,
    order: ArrayLike,
    today: float,
) -> LeadTimes:
    """Learn from order lines as they stood at the end of day `today`.

    Days count from any origin, NaN where unknown; ids are -1 where unknown. A line not received
    by `today` is censored: it takes longer than its age. The lines of one order share one vote,
    as do lines without an order id that went to one supplier on one day.
    """
    placed, landed = np.asarray(ordered, float), np.asarray(received, float)
    supplier, item, order = (np.asarray(ids, np.int64) for ids in (supplier, item, order))
    items, latest = _latest_suppliers(supplier, item, placed, today)
    done = landed <= today
    days = np.where(done, landed, today) - placed
    dated = placed <= today
    unusable = dated & done & ((days < 0) | (days > LONGEST_CREDIBLE))
    delivered = dated & done & ~unusable
    suppliers = np.unique(supplier[delivered])
    group = find(suppliers, supplier)
    longest = np.zeros(len(suppliers) + 1)
    np.maximum.at(longest, group[delivered], days[delivered])
    waiting = dated & ~done & (group >= 0)
    abandoned = waiting & (days > 2 * longest[group] + 30)
    used = delivered | (waiting & ~abandoned)

    distribution, pairs = Nodes(np.zeros((1, 1)), np.ones((1, 1))), np.empty(0, np.int64)
    if delivered.any():
        vote = _votes(group[used], placed[used], order[used])
        recency = _recency(group[used], placed[used])
        sample = Sample(days[used], done[used], recency)
        distribution, pairs = _fit(sample, vote, group[used], pair_key(supplier, item)[used])
    deliveries, open_lines = (
        np.bincount(group[rows], minlength=len(suppliers)) for rows in (delivered, waiting)
    )
    left_out = int(unusable.sum()), int(abandoned.sum())
    return LeadTimes(
        distribution, suppliers, pairs, items, latest, deliveries, open_lines, *left_out
    )


def _latest_suppliers(
    supplier: Ints, item: Ints, placed: Floats, today: float
) -> tuple[Ints, Ints]:
    named = np.flatnonzero((supplier >= 0) & ~(placed > today))
    newest_first = named[np.lexsort((supplier[named], -placed[named]))]
    items, first = np.unique(item[newest_first], return_index=True)
    return items, supplier[newest_first[first]]


def _ranks(first: NDArray, second: NDArray) -> Ints:
    """Number the distinct pairs of values from 0."""
    a, b = (np.unique(column, return_inverse=True)[1] for column in (first, second))
    return np.unique(a * (b.max() + 1) + b, return_inverse=True)[1]


def _votes(group: Ints, placed: Floats, order: Ints) -> Ints:
    return _ranks(_ranks(group, placed), order)


def _recency(group: Ints, placed: Floats) -> Floats:
    newest = np.full(group.max() + 1, -np.inf)
    np.maximum.at(newest, group, placed)
    return 0.5 ** ((newest[group] - placed) / HALF_LIFE)


def _one_vote_each(sample: Sample, vote: Ints) -> Sample:
    return sample._replace(weight=sample.weight / np.bincount(vote)[vote])


def _smooth_orders(sample: Sample, group: Ints, groups: int) -> Floats:
    """A record that keeps repeating one value leaves little room for a new one."""
    rows = np.flatnonzero(sample.received)
    _, first = np.unique(_ranks(group[rows], sample.days[rows]), return_index=True)
    distinct = np.bincount(group[rows[first]], minlength=groups)
    orders = np.bincount(group[rows], sample.weight[rows], groups)
    return SMOOTH_ORDERS * np.minimum(distinct / np.clip(orders, 1, SMOOTH_ORDERS), 1) ** 2


def _imagined(smooth: Smooth, orders: Floats, edges: Floats, part: slice) -> Floats:
    return orders[part, None] * np.insert(smooth.survival(edges, part), 0, 1, axis=1)


def _fit(lines: Sample, vote: Ints, group: Ints, pair: Ints) -> tuple[Nodes, Ints]:
    groups, edges = int(group.max()) + 1, day_bins(lines.days.max())
    sample = _one_vote_each(lines, vote)
    own = moments(sample, group, groups)
    within = own.variance(own.pooled_variance())
    centre = own.mean.mean()
    between = (((own.mean - centre) ** 2).sum() + 2 * SUPPLIERS_DIFFER) / (groups + 1)
    smooth, room = shrink(own, centre, within, between), _smooth_orders(sample, group, groups)
    suppliers = curves(
        sample, group, groups, edges, lambda part: _imagined(smooth, room, edges, part)
    )
    refined, pairs = _fit_items(lines, vote, group, pair, own, suppliers, edges)
    parts = _pool(suppliers, own.orders), suppliers, refined
    return Nodes(*(np.concatenate(columns) for columns in zip(*parts, strict=True))), pairs


def _pool(suppliers: Nodes, orders: Floats) -> Nodes:
    """A new supplier is like one of the known ones, however much is bought from each."""
    share = (orders / (orders + ORDERS_TO_REFINE))[:, None] * suppliers.probability + 1e-30
    mass = share.sum(axis=0, keepdims=True)
    days = (share * suppliers.days).sum(axis=0, keepdims=True) / mass
    return Nodes(days.astype(np.float32), (mass / mass.sum()).astype(np.float32))


def _fit_items(
    lines: Sample,
    vote: Ints,
    group: Ints,
    pair: Ints,
    supplier: Moments,
    suppliers: Nodes,
    edges: Floats,
) -> tuple[Nodes, Ints]:
    """Shrink each item toward its supplier, the more so as that supplier's items agree."""
    keys, first, member = np.unique(pair, return_index=True, return_inverse=True)
    parent, ballot = group[first], _ranks(member, vote)
    sample = _one_vote_each(lines, ballot)
    own = moments(sample, member, len(keys))
    within, between = _variance_parts(own, parent, supplier)
    ballots = np.unique(ballot[sample.received], return_index=True)[1]
    enough = np.bincount(member[sample.received][ballots], minlength=len(keys)) >= ORDERS_TO_REFINE
    room = _smooth_orders(sample, member, len(keys))[enough]
    own, parent = Moments(*(column[enough] for column in own)), parent[enough]
    smooth = shrink(own, supplier.mean[parent], own.variance(within[parent]), between[parent])
    lean = np.clip(within / between, 0.1, 1e3)[parent]

    def prior(part: slice) -> Floats:
        tail = suppliers.probability[parent[part], ::-1].astype(float).cumsum(axis=1)[:, ::-1]
        borrowed = lean[part, None] * np.pad(tail, ((0, 0), (0, 1)))
        return borrowed + _imagined(smooth, room, edges, part)

    row = np.where(enough, enough.cumsum() - 1, -1)[member]
    return curves(sample, row, len(parent), edges, prior), keys[enough]


def _variance_parts(items: Moments, parent: Ints, supplier: Moments) -> tuple[Floats, Floats]:
    """Each supplier's variance within an item and between items, by analysis of variance."""

    def total(values: Floats) -> Floats:
        return np.bincount(parent, values, len(supplier.mean))

    whole = supplier.variance(supplier.pooled_variance())
    within = (total(items.squares) + whole) / (total(items.freedom) + 1)
    orders = np.maximum(total(items.orders), 1e-12)
    mean = total(items.orders * items.mean) / orders
    apart = total(items.orders * (items.mean - mean[parent]) ** 2)
    by_chance = within * (total(1.0 * (items.orders > 0)) - 1)
    between = (apart - by_chance) / np.maximum(orders - total(items.orders**2) / orders, 1)
    return within, np.maximum(between, 1e-3 * within)
