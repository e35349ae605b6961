"""The long-run distribution of a sparse Markov chain."""

from typing import Any

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import breadth_first_order, connected_components
from scipy.sparse.linalg import LinearOperator, gmres, splu

from restock.errors import InputError
from restock.estimation.distributions.base import Floats

_FACTOR_FIRST, _FACTOR_LAST = 600, 60_000


def long_run_distribution(moves: Any, start: int) -> Floats:
    """The share of time spent in each state. The chain may be periodic or have several ends."""
    reached = breadth_first_order(moves, start, return_predecessors=False)
    distribution, moves = np.zeros(moves.shape[0]), moves[reached][:, reached]
    count, group = connected_components(moves, connection="strong")
    source, destination = (group[states] for states in moves.nonzero())
    closed = np.setdiff1d(np.arange(count), source[source != destination])
    passing = ~np.isin(group, closed)
    entering = np.ones(group.size)
    if closed.size > 1:
        within = sparse.identity(passing.sum()) - moves[passing][:, passing]
        entering = splu(within.T.tocsc()).solve(np.eye(1, passing.sum())[0]) @ moves[passing]
    for end in closed:
        members = np.flatnonzero(group == end)
        distribution[reached[members]] = entering[members].sum() * _stationary(
            moves[members][:, members]
        )
    distribution = np.maximum(distribution, 0)
    return distribution / distribution.sum()


def _stationary(moves: Any) -> Floats:
    size = moves.shape[0]
    if size > _FACTOR_FIRST:
        distribution = _iterated(moves)
        if np.abs(distribution - distribution @ moves).sum() < 1e-10:
            return distribution
    if size > _FACTOR_LAST:
        raise InputError(
            f"policy gives a chain of {size:,} states that settles too slowly; the limit for such "
            f"a chain is {_FACTOR_LAST:,}.",
            "Use simulate.",
        )
    balance = (sparse.identity(size) - moves).tocsc()
    summing = sparse.hstack([balance[:, :-1], np.ones((size, 1))], format="csc")
    return splu(summing).solve(np.eye(1, size, size - 1)[0], trans="T")


def _iterated(moves: Any) -> Floats:
    """Open orders make the chain many-dimensional and its factors dense, so solve by iteration.

    A shop that nearly always sells out, or sells nothing, runs round in circles for ages. Each
    state's likeliest move is therefore followed exactly, and only the others count as steps.
    """
    size = moves.shape[0]
    state, chances = np.repeat(np.arange(size), np.diff(moves.indptr)), moves.data
    usual = chances > 0.5
    circling = sparse.csc_array(
        (chances[usual] * (1 - 1e-6), (moves.indices[usual], state[usual])), shape=moves.shape
    )
    linger, steps = splu(sparse.eye_array(size, format="csc") - circling).solve, moves.T - circling
    balance = LinearOperator(moves.shape, lambda x: x - steps @ linger(x) + x.sum() / size)
    even = np.full(size, 1 / size)
    distribution = linger(gmres(balance, even, even, rtol=1e-11, restart=30, maxiter=12)[0])
    return distribution / distribution.sum()
