"""The long-run law of a sparse Markov chain."""

from typing import Any

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import breadth_first_order, connected_components
from scipy.sparse.linalg import LinearOperator, gmres, splu

from restock.errors import InputError
from restock.estimation.distributions.base import Floats

_FACTOR_FIRST, _FACTOR_LAST = 600, 60_000


def long_run_law(moves: Any, start: int) -> Floats:
    """The share of time spent in each state. The chain may be periodic or have several ends."""
    reached = breadth_first_order(moves, start, return_predecessors=False)
    law, moves = np.zeros(moves.shape[0]), moves[reached][:, reached]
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
        law[reached[members]] = entering[members].sum() * _stationary(moves[members][:, members])
    law = np.maximum(law, 0)
    return law / law.sum()


def _stationary(moves: Any) -> Floats:
    size = moves.shape[0]
    if size > _FACTOR_FIRST:
        # Open orders make the chain many-dimensional, and its factors dense: iterate instead.
        even, backward = np.full(size, 1 / size), moves.T
        balance = LinearOperator(moves.shape, lambda x: x - backward @ x + x.sum() / size)
        law, _ = gmres(balance, even, even, rtol=1e-11, restart=40, maxiter=15)
        if np.abs(law - backward @ law).sum() < 1e-10:
            return law / law.sum()
    if size > _FACTOR_LAST:
        raise InputError(
            f"policy gives a chain of {size:,} states that settles too slowly; the limit for such "
            f"a chain is {_FACTOR_LAST:,}.",
            "Use simulate.",
        )
    balance = (sparse.identity(size) - moves).tocsc()
    summing = sparse.hstack([balance[:, :-1], np.ones((size, 1))], format="csc")
    return splu(summing).solve(np.eye(1, size, size - 1)[0], trans="T")
