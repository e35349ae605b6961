"""The compiled core of the projection: follow the shelf through many possible futures.

A future takes its total demand from the window's distribution, by cell with exact weights, and
spreads it over time by beta-binomial splits. That is exact for Poisson and negative binomial
periods. The draws are a fixed low-discrepancy sequence, so equal inputs give equal results.
"""

import math

import numpy as np
from numba import njit
from scipy.special import ndtri

from restock.estimation.distributions.base import Floats

CELLS = 48
_EXACT = 48  # larger totals are split in this many parcels
# For each lead time; cells share them by the root of their probability. With half as many, a
# fast line's service level strays from simulation by over 0.7 of a point.
_FUTURES = 1000
# Fractions that no small denominator comes near, so that even a few of their multiples spread well.
_STRIDES = np.array([(1 + math.sqrt(5)) / 2, *np.sqrt([2, 7, 21, 13, 29, 6, 19, 23, 31])]) % 1
_DELAY_STRIDE = math.sqrt(3) % 1
_SAME_DELAY = 1 / 3  # between delays that never change, and delays that are independent
_NORMALS = ndtri((np.arange(512) + 0.5) / 512)
_FARTHEST = math.asinh(40)
# The columns of a shelf. `_KEEPS` is the stock that never expires, `_AGES` whether any does within
# the window, and `_SAFE` the total demand that is sure to be served.
_STOCK, _REVIEW, _DISPERSION, _LOST, _LIFE, _KEEPS, _AGES, _SAFE = range(8)
_TURNS_KEPT = 4  # a future's first splits, whose distributions the next future can often reuse

# Counting references to array views costs time in every future. Without Numba's runtime these
# functions count none, and cannot allocate.
_inner = njit(cache=True, nogil=True, error_model="numpy", _nrt=False)  # type: ignore[call-overload]


def cell_edges(mean: Floats, sd: Floats) -> Floats:
    """Series by cell: rising whole numbers, close together near the mean."""
    lowest = -np.arcsinh(np.minimum(mean / np.maximum(sd, 1e-9), 5))[:, None]
    spaced = np.sinh(lowest + (_FARTHEST - lowest) * np.linspace(0, 1, CELLS))
    edges = np.rint(np.maximum(mean[:, None] + sd[:, None] * spaced, 0)) - np.arange(CELLS)
    return np.maximum.accumulate(edges, axis=1) + np.arange(CELLS)


@_inner
def _fraction(value: float) -> float:
    return value - np.floor(value)  # % 1 would call the slower fmod


@_inner
def _split(
    total: float, share: float, mean: float, dispersion: float, draw: float, kept: Floats
) -> float:
    """How much of `total` comes in the first `share` of a span that expects `mean`.

    `kept` has a row for each number of parcels: the arguments last met, then their distribution.
    """
    if total == 0 or share <= 1e-12:
        return 0.0
    if share >= 1 - 1e-12:
        return total
    parcels, flip = min(total, _EXACT), share > 0.5
    row = kept[int(parcels)]
    if row[0] != total or row[1] != share or row[2] != mean or row[3] != dispersion:
        size = mean / max(dispersion - 1, 1e-9)
        widening = (size + total) / (size + 1) if dispersion > 0.9 else dispersion
        if widening * parcels < total * (1 - 1e-6):
            swing = _NORMALS[int(draw * 512)] * math.sqrt(total * share * (1 - share) * widening)
            return min(max(np.rint(total * share + swing), 0.0), total)
        clumping = min(max((widening * parcels / total - 1) / max(parcels - 1, 1), 1e-9), 1 - 1e-9)
        row[0], row[1], row[2], row[3] = total, share, mean, dispersion
        _beta_binomial(int(parcels), min(share, 1 - share), clumping, row[4:])
    count, reach = 0, 1 - draw if flip else draw
    while count < parcels and row[4 + count] < reach:
        count += 1
    part = np.rint(count * total / parcels) if total > parcels else count
    return total - part if flip else part


@_inner
def _beta_binomial(trials: int, share: float, correlation: float, cumulative: Floats) -> None:
    """Fill `cumulative` with the chance of at most 0, 1, 2... successes."""
    minor = share * (1 / correlation - 1)
    major, chance = 1 / correlation - 1 - minor, 1.0
    for step in range(trials):
        chance *= (major + step) / (minor + major + step)
    cumulative[0] = chance
    for count in range(trials - 1):
        chance *= (trials - count) * (minor + count) / ((count + 1) * (major + trials - count - 1))
        cumulative[count + 1] = cumulative[count] + chance


@_inner
def _read(curve: Floats, time: float) -> float:
    whole = min(int(time), len(curve) - 2)
    return curve[whole] + (time - whole) * (curve[whole + 1] - curve[whole])


@_inner
def _landing(leads: Floats, node: int, review: float, draw: float) -> tuple[float, float]:
    """When tonight's order lands, and how that ranks, if the next one's lead time is `node`.

    The cycle ends with the next delivery, so a quick order before a slow one has a long cycle.
    Orders that keep their sequence differ by a review at most. Rows hold time and chance.
    """
    quicker = 0.0
    for other in range(node):
        quicker += leads[other, 1]
    if draw < _SAME_DELAY:
        return leads[node, 0], quicker + leads[node, 1] * draw / _SAME_DELAY
    rank, other, reached = (draw - _SAME_DELAY) / (1 - _SAME_DELAY), 0, leads[0, 1]
    while reached < rank and other + 1 < len(leads):
        other += 1
        reached += leads[other, 1]
    return min(max(leads[other, 0], leads[node, 0] - review), leads[node, 0] + review), rank


@_inner
def _arrivals(orders: Floats, lead: float, draw: float, events: Floats) -> int:
    """Fill `events` with the time and quantity of each arrival, soonest first.

    A row of `orders` holds quantity, whether it precedes tonight's order, then the possible times
    and their cumulative chances. One draw serves them all, and it ranks with tonight's lead time:
    a late supplier is late with everything.
    """
    nodes, count = (orders.shape[1] - 2) // 2, 0
    for order in range(len(orders)):
        for node in range(nodes):
            if draw <= orders[order, 2 + nodes + node]:
                time = min(orders[order, 2 + node], lead if orders[order, 1] else np.inf)
                place = count
                while place and events[place - 1, 0] > time:
                    events[place, 0], events[place, 1] = events[place - 1, 0], events[place - 1, 1]
                    place -= 1
                events[place, 0], events[place, 1] = time, orders[order, 0]
                count += 1
                break
    return count


@_inner
def _unexpired(shelf: Floats, lots: Floats, landed: Floats, now: float) -> tuple[float, float]:
    """The most stock that can still be sold, and when the next of it expires.

    The oldest is sold first, so the shelf never holds more than has come and not yet expired.
    Rows of `lots` hold expiry and quantity, and rows of `landed` arrival and quantity.
    """
    fresh, expiry = shelf[_KEEPS], np.inf
    for row in range(len(lots)):
        if lots[row, 0] > now:
            fresh, expiry = fresh + lots[row, 1], min(expiry, lots[row, 0])
    for row in range(len(landed)):
        if landed[row, 0] + shelf[_LIFE] > now:
            fresh, expiry = fresh + landed[row, 1], min(expiry, landed[row, 0] + shelf[_LIFE])
    return fresh, expiry


@_inner
def _follow(
    total: float,
    shelf: Floats,
    lots: Floats,
    times: tuple[float, float],
    curve: Floats,
    events: Floats,
    index: int,
    path: Floats,
    kept: Floats,
) -> tuple[bool, float, float]:
    """One future: whether the shelf ran short before the order landed, the sales lost by then, and
    the stock that expired before the cycle ended.

    `times` are the cycle's start and end. `path` gets the order that just avoids a shortage, and
    the demand that could go unserved for want of it. A backlog can form again after a delivery
    within the cycle, so the same two figures follow for the rest of the cycle.
    """
    (lead, end), stock, lost = times, shelf[_STOCK], shelf[_LOST]
    now, before, whole, forgone, expired = 0.0, 0.0, _read(curve, end), 0.0, 0.0
    count, early, event, turn = len(events), stock < 0 < lead, 0, 0
    while now < end:
        while event < count and events[event, 0] <= now:
            stock += events[event, 1]
            event += 1
        until = min(events[event, 0] if event < count else end, lead if now < lead else end)
        if shelf[_AGES]:
            fresh, expiry = _unexpired(shelf, lots, events[:event], now + 1e-9)
            expired += max(stock - fresh, 0)
            stock, until = min(stock, fresh), min(until, expiry)
        reached = _read(curve, until)
        share = (reached - before) / (whole - before) if whole > before else 1.0
        draw = _fraction(index * _STRIDES[turn % 10] * (1 + turn // 10))
        split = kept[min(turn, _TURNS_KEPT - 1)]
        demand = _split(total, share, whole - before, shelf[_DISPERSION], draw, split)
        stock, total = stock - demand, total - demand
        if now >= lead and lost:
            path[1], path[2] = max(path[1], -stock), path[2] + demand
        elif now >= lead and -stock > path[1]:
            path[3], path[4], path[1], path[2] = path[1], path[4] + path[2], -stock, demand
        elif now >= lead:
            path[3], path[4] = max(path[3], -stock), path[4] + demand
        elif stock < 0:
            forgone -= stock * lost
            stock, early = (0.0 if lost else stock), True
        now, before, turn = until, reached, turn + 1
    return early, forgone, expired


@njit(cache=True, nogil=True, error_model="numpy")
def futures(
    shelves: Floats,
    curves: Floats,
    leads: Floats,
    edges: Floats,
    masses: Floats,
    orders: Floats,
    starts: np.ndarray,
    lots: Floats,
    lot_starts: np.ndarray,
    out: Floats,
) -> None:
    """Fill `out[series]` with rows of: orders, service level and units short at each, and a
    last row that starts with the chance of running short before the order lands, the sales that
    are lost by then, and the stock that expires within the window."""
    series, nodes, cells = edges.shape
    paths, events = np.empty((nodes * (_FUTURES + cells), 5)), np.empty((len(orders) + 1, 2))
    scratch = paths, events, np.zeros((_TURNS_KEPT, _EXACT + 1, 4 + _EXACT))
    for row in range(series):
        demand = curves[row], leads[row], edges[row], masses[row]
        own, aged = (
            orders[starts[row] : starts[row + 1]],
            lots[lot_starts[row] : lot_starts[row + 1]],
        )
        count = _follow_all(shelves[row], demand, own, aged, scratch, out[row, 3])
        _tabulate(paths[:count], out[row])


@_inner
def _follow_all(
    shelf: Floats,
    demand: tuple[Floats, Floats, Floats, Floats],
    orders: Floats,
    lots: Floats,
    scratch: tuple[Floats, Floats, Floats],
    early: Floats,
) -> int:
    """Fill a path for each future of one series, add to its `early` figures, and count them."""
    (curve, leads, edges, masses), (paths, events, kept), count = demand, scratch, 0
    for node in range(len(edges)):
        lead, chance, roots = leads[node, 0], leads[node, 1], 0.0
        for cell in range(CELLS):
            roots += math.sqrt(max(masses[node, cell], 0))
        for cell in range(CELLS):
            mass, top = masses[node, cell], edges[node, cell]
            width = top - edges[node, cell - 1] if cell else 1.0
            if mass <= 0:
                continue
            draws = int(_FUTURES * math.sqrt(chance * mass) / roots) * (top > shelf[_SAFE]) + 1
            weight = mass / draws
            for draw in range(draws):
                total = top - np.floor(width * (draw + 0.5) / draws) if width > 1 else top
                path, count = paths[count], count + 1
                path[0], path[1], path[2], path[3], path[4] = weight, 0, 0, 0, 0
                if total <= shelf[_SAFE]:
                    continue
                delay = _fraction(count * _DELAY_STRIDE)
                lands, rank = _landing(leads, node, shelf[_REVIEW], delay)
                if shelf[_REVIEW] >= shelf[_LIFE]:  # its own life ends the cycle
                    lands = lead
                due, times = (
                    events[: _arrivals(orders, lands, rank, events)],
                    (lands, lead + shelf[_REVIEW]),
                )
                short, lost, expired = _follow(
                    total, shelf, lots, times, curve, due, count, path, kept
                )
                early[0] += short * weight
                early[1] += lost * weight
                early[2] += expired * weight
    return count


@_inner
def _tabulate(paths: Floats, table: Floats) -> None:
    mean, square, most = 0.0, 0.0, 0.0
    for path in range(len(paths)):
        weight, need = paths[path, 0], paths[path, 1]
        mean, square, most = mean + weight * need, square + weight * need**2, max(most, need)
    sd = max(math.sqrt(max(square - mean**2, 0)), 1e-3)
    low, high = -math.asinh(min(mean / sd, 6)), math.asinh((most - mean) / sd)
    grid, cells = table[0], table.shape[1]
    for cell in range(1, cells):
        spaced = mean + sd * math.sinh(low + (high - low) * (cell - 1) / (cells - 2))
        # The table is read along straight lines, so its wide first cell must end below every need.
        grid[cell] = max(np.rint(spaced) - (cell == 1), grid[cell - 1] + 1)
    # Units short are (need − order)⁺, less the part of the need that is older than the cycle.
    for path in range(len(paths)):
        weight, need = paths[path, 0], paths[path, 1]
        cell = 0
        while cell < cells - 1 and grid[cell] < need:
            again = min(max(paths[path, 3] - grid[cell], 0), paths[path, 4])
            table[2, cell] += weight * (min(need - grid[cell], paths[path, 2]) + again)
            cell += 1
        table[1, cell] += weight
    for cell in range(1, cells):
        table[1, cell] += table[1, cell - 1]
