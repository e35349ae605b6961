"""The compiled core of the projection: follow the shelf through many possible futures.

A future takes its total demand from the window's distribution, by cell with exact weights, and
spreads it over time by beta-binomial splits. That is exact for Poisson and negative binomial
periods. The draws are a fixed low-discrepancy sequence, so equal inputs give equal results.

It is one file because Numba compiles a cached function again only when its own file has changed.
"""

import math

import numpy as np
from numba import njit
from numba.extending import register_jitable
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
_STEADY = 0.9  # under this dispersion, a split is narrower than any beta-binomial
_NORMALS = ndtri((np.arange(512) + 0.5) / 512)
_FARTHEST = math.asinh(40)
# The columns of a shelf. `_KEEPS` is the stock that never expires, `_AGES` whether any does within
# the window, and `_SAFE` the total demand that is sure to be served.
_STOCK, _REVIEW, _DISPERSION, _LOST, _LIFE, _KEEPS, _AGES, _SAFE = range(8)
# The columns of a future. `_TOTAL` is the demand still to come, `_INDEX` picks the draws, and
# `_EARLY` says that the shelf ran short before the order landed. `_NEED` is the order that just
# avoids a shortage, and `_EXPOSED` the demand that could go unserved for want of it. A backlog can
# form again after a delivery within the cycle: the last two are the same for the rest of the cycle.
_WEIGHT, _TOTAL, _INDEX, _HELD, _EARLY, _NEED, _EXPOSED, _NEED_AGAIN, _EXPOSED_AGAIN = range(9)
_CELL = _INDEX  # of the need, once the draws are over
# Distributions of splits are kept for the next future. With fewer slots, spans would often meet in
# one. Totals above `_EXACT` share a distribution if they are within an eighth of a factor e.
_SLOTS, _BANDS, _BANDS_A_FACTOR_E = 128, 64, 8

Kept = tuple[Floats, np.ndarray]
"""By slot and total, or for one slot: the arguments last met, and their cumulative distribution."""

# Counting references to array views costs time in every future. Without Numba's runtime these
# functions count none, and cannot allocate.
_inner = register_jitable(error_model="numpy", forceinline=True, _nrt=False)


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
def _count_below(rising: np.ndarray, value: float | np.float32) -> int:
    """How many of 48 rising values lie below `value`: counted, as branches would stall."""
    count = 0
    for place in range(7, 40, 8):
        count += 8 * (rising[place] < value)
    first = np.uint64(count)
    for place in range(8):
        count += rising[first + np.uint64(place)] < value
    return count


@_inner
def _split(
    total: float, share: float, mean: float, dispersion: float, draw: float, kept: Kept
) -> float:
    """How much of `total` comes in the first `share` of a span that expects `mean`."""
    row = parcels = int(min(total, _EXACT))
    if total > _EXACT or dispersion <= _STEADY:
        widening = _widening(total, mean, dispersion)
        if widening * parcels <= total * (1 - 1e-6):
            swing = _NORMALS[int(draw * 512)] * math.sqrt(total * share * (1 - share) * widening)
            return min(max(np.rint(total * share + swing), 0.0), total)
        row += min(math.ceil(_BANDS_A_FACTOR_E * math.log(total / parcels)), _BANDS)
    met, cumulative = kept[0][np.uint64(row)], kept[1][np.uint64(row)]
    if met[0] != share or met[1] != mean or met[2] != dispersion:
        met[0], met[1], met[2] = share, mean, dispersion
        usual = max(parcels, 1.0)
        if row > parcels:
            usual *= math.exp((row - parcels - 0.5) / _BANDS_A_FACTOR_E)
        excess = _widening(usual, mean, dispersion) * parcels / usual - 1
        _beta_binomial(parcels, min(share, 1 - share), excess / max(parcels - 1, 1), cumulative)
    count = _count_below(cumulative, np.float32(1 - draw if share > 0.5 else draw))
    part = np.rint(count * total / parcels) if total > _EXACT else float(count)
    return total - part if share > 0.5 else part


@_inner
def _widening(total: float, mean: float, dispersion: float) -> float:
    """The variance of a split of `total`, as a multiple of a binomial's."""
    size = mean / max(dispersion - 1, 1e-9)
    return (size + total) / (size + 1) if dispersion > _STEADY else dispersion


@_inner
def _beta_binomial(trials: int, share: float, correlation: float, cumulative: np.ndarray) -> None:
    """Fill `cumulative` with the chance of at most 0, 1, 2... successes."""
    weight = 1 / min(max(correlation, 1e-9), 1 - 1e-9) - 1
    minor, major, chance, below = share * weight, (1 - share) * weight, 1.0, 0.0
    for step in range(trials):
        chance *= (major + step) / (weight + step)
    for count in range(trials):
        cumulative[count] = below = below + chance
        chance *= (trials - count) * (minor + count) / ((count + 1) * (major + trials - count - 1))
    for count in range(trials, len(cumulative)):
        cumulative[count] = 1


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
    paths: Floats,
    shelf: Floats,
    lots: Floats,
    times: tuple[float, float],
    curve: Floats,
    events: Floats,
    kept: Kept,
    early: Floats,
) -> None:
    """Take futures in which goods land alike through the window, from one event to the next.

    `times` are the cycle's start and end. `early` gains the sales that are lost before the order
    lands, and the stock that expires before the cycle ends.
    """
    (lead, end), lost, dispersion = times, shelf[_LOST], shelf[_DISPERSION]
    now, before, whole, forgone, expired = 0.0, 0.0, _read(curve, end), 0.0, 0.0
    count, event, turn = len(events), 0, 0
    for path in range(len(paths)):
        paths[path, _HELD], paths[path, _EARLY] = shelf[_STOCK], shelf[_STOCK] < 0 < lead
    while now < end:
        arriving, fresh = 0.0, np.inf
        while event < count and events[event, 0] <= now:
            arriving, event = arriving + events[event, 1], event + 1
        until = min(events[event, 0] if event < count else end, lead if now < lead else end)
        if shelf[_AGES]:
            fresh, expiry = _unexpired(shelf, lots, events[:event], now + 1e-9)
            until = min(until, expiry)
        reached = _read(curve, until)
        share = (reached - before) / (whole - before) if whole > before else 1.0
        stride = _STRIDES[turn % 10] * (1 + turn // 10)
        slot = int(_SLOTS * _fraction(now * _STRIDES[0] + until * _STRIDES[1]))
        splits, is_split = (kept[0][slot], kept[1][slot]), 1e-12 < share < 1 - 1e-12
        for row in range(len(paths)):
            path = paths[row]
            demand = path[_TOTAL] * (share > 0.5)
            if is_split:
                draw = _fraction(path[_INDEX] * stride)
                demand = _split(path[_TOTAL], share, whole - before, dispersion, draw, splits)
            expired += path[_WEIGHT] * max(path[_HELD] + arriving - fresh, 0)
            path[_HELD] = min(path[_HELD] + arriving, fresh) - demand
            path[_TOTAL] -= demand
            if now >= lead:
                _note_need(path, demand, lost)
            else:
                short = max(-path[_HELD], 0)
                path[_EARLY], path[_HELD] = max(path[_EARLY], short), path[_HELD] + short * lost
                forgone += path[_WEIGHT] * short * lost
        now, before, turn = until, reached, turn + 1
    early[1] += forgone
    early[2] += expired


@_inner
def _note_need(path: Floats, demand: float, lost: float) -> None:
    """After a span of the cycle in which this demand came."""
    if lost:
        path[_NEED], path[_EXPOSED] = max(path[_NEED], -path[_HELD]), path[_EXPOSED] + demand
    elif -path[_HELD] > path[_NEED]:
        path[_NEED_AGAIN], path[_EXPOSED_AGAIN] = path[_NEED], path[_EXPOSED_AGAIN] + path[_EXPOSED]
        path[_NEED], path[_EXPOSED] = -path[_HELD], demand
    else:
        path[_NEED_AGAIN] = max(path[_NEED_AGAIN], -path[_HELD])
        path[_EXPOSED_AGAIN] += demand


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
    paths, events = np.empty((nodes * (_FUTURES + cells), 9)), np.empty((len(orders) + 1, 2))
    shape, sums = (_SLOTS, _EXACT + _BANDS + 1), np.empty((2, cells + 1))
    kept = np.zeros((*shape, 3)), np.empty((*shape, _EXACT), np.float32)
    for row in range(series):
        shelf, curve, lead, early = shelves[row], curves[row], leads[row], out[row, 3]
        due = orders[starts[row] : starts[row + 1]]
        aged, count = lots[lot_starts[row] : lot_starts[row + 1]], 0
        for node in range(nodes):
            chance, end, first = lead[node, 1], lead[node, 0] + shelf[_REVIEW], 0
            is_fixed = chance >= 1 and _all_dated(due)
            tops, mass = edges[row, node], masses[row, node]
            drawn = _draw(tops, mass, chance, shelf, count, is_fixed, paths)
            while first < drawn:
                lands, coming, last = _run(lead, node, shelf, due, first, drawn, is_fixed, events)
                alike, first = paths[count + first : count + last], last
                _follow(alike, shelf, aged, (lands, end), curve, events[:coming], kept, early)
            count += drawn
        _tabulate(paths[:count], sums, out[row])


@_inner
def _draw(
    edges: Floats,
    masses: Floats,
    chance: float,
    shelf: Floats,
    first: int,
    is_fixed: bool,
    paths: Floats,
) -> int:
    """Start the futures of one lead time, from row `first` of `paths` on, and count them.

    Later rows will meet longer delays, so unless all times are fixed the futures are dealt out.
    """
    roots, count = 0.0, 0
    for cell in range(CELLS):
        roots += math.sqrt(max(masses[cell], 0))
    scale = _FUTURES * math.sqrt(chance) / roots
    for cell in range(CELLS):
        count += _draws(masses[cell], scale * (edges[cell] > shelf[_SAFE]))
    index, place, hop = first, 0, 1 if is_fixed else int(count * _DELAY_STRIDE)
    while count > 1 and math.gcd(hop, count) > 1:
        hop += 1
    for cell in range(CELLS):
        draws = _draws(masses[cell], scale * (edges[cell] > shelf[_SAFE]))
        top, weight = edges[cell], masses[cell] / draws
        width = (top - edges[cell - 1] if cell else 1.0) / draws
        for draw in range(draws):
            path, index = paths[first + place], index + 1
            path[_WEIGHT], path[_INDEX] = weight, index
            path[_TOTAL] = top - np.floor(width * (draw + 0.5))
            path[_NEED] = path[_EXPOSED] = path[_NEED_AGAIN] = path[_EXPOSED_AGAIN] = 0
            place += hop - count * (place + hop >= count)
    return count


@_inner
def _draws(mass: float, scale: float) -> int:
    return int(scale * math.sqrt(mass)) + 1 if mass > 0 else 0


@_inner
def _all_dated(orders: Floats) -> bool:
    """Whether every open order is sure to land at the first of its possible times."""
    dated = True
    for order in range(len(orders)):
        dated &= orders[order, 1 + orders.shape[1] // 2] >= 1
    return dated


@_inner
def _run(
    leads: Floats,
    node: int,
    shelf: Floats,
    orders: Floats,
    first: int,
    count: int,
    is_fixed: bool,
    events: Floats,
) -> tuple[float, int, int]:
    """From the `first` of `count` rising delays on, those under which all goods land alike.

    Gives the time of tonight's order, the number of `events`, and the delay after the last.
    """
    last, seen = first, (0.0, 0, 0.0)
    while last < count:
        found = _landings(leads, node, shelf, orders, (last + 0.5) / count, events)
        if last > first and found != seen:
            _landings(leads, node, shelf, orders, (first + 0.5) / count, events)
            break
        last, seen = count if is_fixed else last + 1, found
    return seen[0], seen[1], last


@_inner
def _landings(
    leads: Floats, node: int, shelf: Floats, orders: Floats, delay: float, events: Floats
) -> tuple[float, int, float]:
    """Fill `events`. Gives the time of tonight's order, their number and the sum of their times."""
    lands, rank = _landing(leads, node, shelf[_REVIEW], delay)
    if shelf[_REVIEW] >= shelf[_LIFE]:  # its own life ends the cycle
        lands = leads[node, 0]
    count, total = _arrivals(orders, lands, rank, events), 0.0
    for event in range(count):
        total += min(events[event, 0], 1e9)
    return lands, count, total


@_inner
def _tabulate(paths: Floats, sums: Floats, table: Floats) -> None:
    mean, square, most, risk = 0.0, 0.0, 0.0, 0.0
    for path in range(len(paths)):
        weight, need = paths[path, _WEIGHT], paths[path, _NEED]
        risk += weight * (paths[path, _EARLY] > 0)
        mean, square, most = mean + weight * need, square + weight * need**2, max(most, need)
    table[3, 0] = risk
    sd = max(math.sqrt(max(square - mean**2, 0)), 1e-3)
    low, high = -math.asinh(min(mean / sd, 6)), math.asinh((most - mean) / sd)
    grid, cells = table[0], table.shape[1]
    for cell in range(1, cells):
        spaced = mean + sd * math.sinh(low + (high - low) * (cell - 1) / (cells - 2))
        # The table is read along straight lines, so its wide first cell must end below every need.
        grid[cell] = max(np.rint(spaced) - (cell == 1), grid[cell - 1] + 1)
    # Units short are (need − order)⁺, less the part of the need that is older than the cycle: a sum
    # of ramps. Each is entered at the cell where it starts, and they are added up from the top.
    for cell in range(cells + 1):
        sums[0, cell] = sums[1, cell] = 0
    for row in range(len(paths)):  # apart from the sums, so that no search waits for another
        paths[row, _CELL] = _count_below(grid, paths[row, _NEED])
    for row in range(len(paths)):
        path = paths[row]
        weight, need, again, cell = path[_WEIGHT], path[_NEED], path[_NEED_AGAIN], int(path[_CELL])
        table[1, min(cell, cells - 1)] += weight
        sums[0, cell], sums[1, cell] = sums[0, cell] + weight, sums[1, cell] + weight * need
        if again > 0 or need > path[_EXPOSED]:
            _add_ramp(grid, need - path[_EXPOSED], -weight, sums)
            _add_ramp(grid, again, weight, sums)
            _add_ramp(grid, again - path[_EXPOSED_AGAIN], -weight, sums)
    slope, area = sums[0, cells], sums[1, cells]
    for cell in range(cells - 1, 0, -1):
        slope, area = slope + sums[0, cell], area + sums[1, cell]
        table[2, cell - 1] = max(area - slope * grid[cell - 1], 0)
    for cell in range(1, cells):
        table[1, cell] += table[1, cell - 1]


@_inner
def _add_ramp(grid: Floats, start: float, weight: float, sums: Floats) -> None:
    """Enter weight · (start − order)⁺."""
    cell = _count_below(grid, start)
    sums[0, cell], sums[1, cell] = sums[0, cell] + weight, sums[1, cell] + weight * start
