"""Echelon stock: what a stage and everything after it hold together."""

from collections.abc import Mapping
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from restock.errors import InputError
from restock.estimation.distributions import checks, labels
from restock.estimation.distributions.base import Floats
from restock.policies.known_demand.stages import Arcs, Stages
from restock.policies.results import Result


@dataclass(frozen=True, repr=False)
class EchelonStock(Result):
    """Figures by stage: lists, or mappings where the stock was given as one."""

    on_hand: Any
    """Physical stock at the stage, and at or moving to all later stages."""
    net: Any
    """That, less the backlog of final customers."""
    position: Any
    """That, plus what is moving to the stage itself."""


@labels.labelled(net_stock=labels.by_stage_in_rows, in_transit=labels.by_stage_in_rows)
def echelon_stock(
    net_stock: ArrayLike | Mapping[Any, ArrayLike],
    *,
    in_transit: ArrayLike | Mapping[Any, ArrayLike] = 0,
    arcs: Arcs | None = None,
) -> EchelonStock:
    """Echelon figures for a chain listed upstream first or, with `arcs`, for a tree.

    `net_stock` is negative where a stage owes units, and `in_transit` is what is moving to each
    stage. Arcs are (supplier, customer) pairs of keys or list positions. A stage's entry may be
    an array over items.

    >>> echelon_stock([40, -5], in_transit=[100, 10])
    EchelonStock(on_hand=[50, 0], net=[45, -5], position=[145, 5])
    """
    named = isinstance(net_stock, Mapping)
    if not isinstance(net_stock, Mapping):
        net_stock = dict(enumerate(np.atleast_1d(checks.finite(net_stock, "net_stock"))))
    stages = Stages(net_stock, pairwise(net_stock) if arcs is None else arcs, "net_stock")
    stages.parents()
    net = checks.finite(list(net_stock.values()), "net_stock")
    moving = _moving(stages, in_transit, net.shape)
    on_hand = stages.with_downstream(np.maximum(net, 0) + moving) - moving
    owed = np.maximum(-net, 0)
    owed[[bool(served) for served in stages.customers]] = 0  # a debt inside the echelon cancels
    echelon_net = on_hand - stages.with_downstream(owed)
    figures = (
        x.tolist() if x.ndim == 1 else list(x) for x in (on_hand, echelon_net, echelon_net + moving)
    )
    return EchelonStock(*(dict(zip(net_stock, x, strict=True)) if named else x for x in figures))


def _moving(stages: Stages, given: Any, shape: tuple[int, ...]) -> Floats:
    if isinstance(given, Mapping) or np.isscalar(given):
        given = stages.read(given, "in_transit", missing=0)
    rows = [checks.non_negative(row, "in_transit") for row in given]
    if len(rows) != shape[0] or any(row.shape not in ((), shape[1:]) for row in rows):
        raise InputError("in_transit does not match net_stock.", "Give one entry for each stage.")
    return np.array([np.broadcast_to(row, shape[1:]) for row in rows])
