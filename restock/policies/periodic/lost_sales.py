"""Exact distributions when unmet demand is lost. The state must then hold every open order."""

import math
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse
from scipy.optimize import brentq
from scipy.special import logsumexp

from restock.errors import InputError
from restock.estimation.distributions.base import Floats
from restock.estimation.distributions.table import Tabulated
from restock.policies.periodic import backorders
from restock.policies.periodic.markov import long_run_distribution
from restock.policies.periodic.occupancy import Occupancy, over
from restock.policies.periodic.rules import CONSTANT, LOTS, UP_TO, Policy, order_size, whole_levels

MOST_STATES, MOST_MOVES = 1_000_000, 20_000_000
_LOG_TAIL = 30


class _Chain(NamedTuple):
    """States are seen after a period's delivery. The first ones have nothing on order."""

    moves: Any
    reviewing: Any
    order: Floats
    position: Floats
    available: Floats

    def occupancy(self, distribution: Floats, positions: Floats) -> Occupancy:
        orders = float(distribution @ (self.order > 0))
        return Occupancy(
            Tabulated(self.position, positions), Tabulated(self.available, distribution), orders
        )


def long_run(policy: Policy, demand: Tabulated, lead_time: int, start: int) -> Occupancy:
    if policy._kind == UP_TO and not lead_time and whole_levels(policy)[0] >= 0:
        # Each order refills at once, so the rule cannot tell a backlog from an empty shelf.
        position, net, orders = backorders.long_run(policy, demand, 0, start)
        return Occupancy(position, Tabulated(np.maximum(net.values, 0), net.probabilities), orders)
    top = int(policy._ceiling())
    if policy._kind == CONSTANT:
        top = _highest_pile(policy, demand) + whole_levels(policy)[1] * (
            lead_time // policy.review + 2
        )
    chain = _build(policy, demand, lead_time, max(top, start))
    distribution = long_run_distribution(chain.moves, start)
    return chain.occupancy(distribution, distribution * chain.reviewing)


def in_period(
    policy: Policy, demand: Tabulated, lead_time: int, start: int, period: int
) -> Occupancy:
    """Period 1 opens with `start` on hand and nothing on order."""
    top = max(int(policy._ceiling()), start)
    if policy._kind == CONSTANT:
        top += whole_levels(policy)[1] * math.ceil(period / policy.review)
    chain = _build(policy, demand, lead_time, top)
    distribution = np.eye(1, chain.order.size, start)[0]
    for _ in range(period - 1):
        distribution = chain.moves.T @ distribution
    return chain.occupancy(distribution, distribution)


def _highest_pile(policy: Policy, demand: Tabulated) -> int:
    """A stock that constant orders practically never leave over, by Lundberg's bound."""
    between = over(demand, policy.review)
    gains = whole_levels(policy)[1] - between.values
    if gains.max() <= 0:
        return 0

    def growth(slope: float) -> float:
        return logsumexp(slope * gains, b=between.probabilities)

    gentlest = _LOG_TAIL / MOST_STATES
    if growth(gentlest) >= 0:
        return MOST_STATES
    return math.ceil(_LOG_TAIL / brentq(growth, gentlest, 1000) + gains.max())


def _build(policy: Policy, demand: Tabulated, lead_time: int, top: int) -> _Chain:
    """A block of states for each review phase and list of open orders, one state a stock level."""
    _check_size(policy, demand, lead_time, top)
    point, size = whole_levels(policy)
    orders = [int(order_size(policy._kind, point, size, x)) for x in range(top + 1)]
    blocks = [(0, (0,) * max(lead_time - 1, 0))]
    offsets, states, rows = {blocks[0]: 0}, top + 1, []
    for phase, due in blocks:
        on_order, next_phase = sum(due), (phase + 1) % policy.review
        for on_hand in range(top - on_order + 1):
            order = 0 if phase else orders[on_hand + on_order]
            coming = (*due, order) if lead_time else (0,)
            after = (next_phase, coming[1:])
            room = max(top - sum(after[1]), 0)
            if after not in offsets:
                offsets[after], states = states, states + room + 1
                blocks.append(after)
            shelf = on_hand if lead_time else on_hand + order
            first, position = offsets[after], on_hand + on_order + order
            rows.append((phase, order, position, shelf, first + coming[0], first + room))
    phases, order_column, positions, shelves, empty, full = np.array(rows, dtype=np.int32).T
    moves = _moves(demand, shelves, empty, full)
    return _Chain(moves, phases == 0, order_column, positions, shelves)


def _moves(demand: Tabulated, shelves: Any, empty: Any, full: Any) -> Any:
    """From each state, one move for each demand that leaves stock, and one for selling out."""
    partial = np.searchsorted(demand.values, shelves)
    lengths = partial + (partial < demand.values.size)
    _refuse_above(int(lengths.sum()), MOST_MOVES, "transitions")
    ends = np.cumsum(lengths)
    state = np.repeat(np.arange(shelves.size, dtype=np.int32), lengths)
    place = np.arange(ends[-1], dtype=np.int32) - (ends - lengths).astype(np.int32)[state]
    left = np.maximum(shelves[state] - np.minimum(demand.values, 2**30).astype(np.int32)[place], 0)
    at_least = np.cumsum(demand.probabilities[::-1])[::-1]
    chances = np.where(left > 0, demand.probabilities[place], at_least[place])
    target = np.minimum(empty[state] + left, full[state])
    return sparse.csr_array((chances, (state, target)), shape=(shelves.size, shelves.size))


def _check_size(policy: Policy, demand: Tabulated, lead_time: int, top: int) -> None:
    """Count the states without listing them, so that a refusal comes at once."""
    point, size = whole_levels(policy)
    slots = math.ceil(max(lead_time - 1, 0) / policy.review)
    if policy._kind == CONSTANT:
        states = (lead_time + policy.review) * (top + 1)
    else:
        least, states = size if policy._kind == LOTS else size - point, 0
        for open_orders in range(min(slots, top // least) + 1):
            spare = top - open_orders * least
            if policy._kind == LOTS:
                ways = math.comb(top // least, open_orders) * (spare + 1)
            else:
                ways = math.comb(spare + open_orders + 1, open_orders + 1)
            states += policy.review * math.comb(slots, open_orders) * ways
            if states > MOST_STATES:
                break
    _refuse_above(states, MOST_STATES, "states")
    typical = int(np.searchsorted(demand.values, top / (slots + 2)))
    _refuse_above(states * typical, MOST_MOVES, "transitions")


def _refuse_above(found: int, limit: int, what: str) -> None:
    if found > limit:
        raise InputError(
            f"With lost sales, this policy and lead_time need more than {limit:,} {what}, the "
            "limit for exact evaluation.",
            "Use simulate, which gives the same figures with confidence intervals.",
        )
