"""Stages of a supply network, joined by arcs from supplier to customer."""

from collections.abc import Iterable, Mapping, Sequence
from graphlib import CycleError, TopologicalSorter
from typing import Any, TypeAlias

import numpy as np

from restock.errors import InputError
from restock.estimation.distributions import checks
from restock.estimation.distributions.base import Floats, Ints

Arcs: TypeAlias = Iterable[Sequence[Any]]


class Stages:
    """A network without cycles. Stages are numbered in the order of `names`."""

    def __init__(self, names: Iterable[Any], arcs: Arcs, named_in: str) -> None:
        self.names, self._named_in = list(names), named_in
        if not self.names:
            raise InputError(f"{named_in} is empty.", "Give at least one stage.")
        self._numbers = {name: number for number, name in enumerate(self.names)}
        self.arcs = list(dict.fromkeys(self._arc(arc) for arc in arcs))
        self.suppliers: list[list[int]] = [[] for _ in self.names]
        self.customers: list[list[int]] = [[] for _ in self.names]
        for supplier, customer in self.arcs:
            self.suppliers[customer].append(supplier)
            self.customers[supplier].append(customer)
        try:
            order = TopologicalSorter(dict(enumerate(self.customers))).static_order()
            self.downstream_first = list(order)
        except CycleError as error:
            loop = " → ".join(repr(self.names[stage]) for stage in reversed(error.args[1]))
            raise InputError(f"arcs form a loop: {loop}.", "Remove one of them.") from None

    def parents(self) -> Ints:
        """Each stage's parent, or -1, when arcs are taken without direction. Trees only."""
        parents: dict[int, int] = {}
        for root in range(len(self.names)):
            if root in parents:
                continue
            parents[root], waiting = -1, [root]
            for stage in waiting:
                found = [
                    s for s in self.suppliers[stage] + self.customers[stage] if s not in parents
                ]
                parents |= dict.fromkeys(found, stage)
                waiting += found
        if len(self.arcs) > sum(parent >= 0 for parent in parents.values()):
            raise InputError(
                "arcs join two stages by more than one path.", "They must form a tree."
            )
        return np.array([parents[stage] for stage in range(len(self.names))])

    def with_downstream(self, own: Floats) -> Floats:
        """Each stage's value plus those of all stages after it, once for each path."""
        total = np.array(own, dtype=float)
        for stage in self.downstream_first:
            total[stage] += total[self.customers[stage]].sum(0)
        return total

    def read(self, given: Any, name: str, *, missing: float | None = None) -> list[Any]:
        """A mapping's value for each stage. A plain number stands for all stages."""
        if not isinstance(given, Mapping):
            checks.single(checks.finite(given, name), name)
            return [given] * len(self.names)
        for stage in given:
            self._number(stage, name)
        if missing is None and (absent := [stage for stage in self.names if stage not in given]):
            raise InputError(f"{name} lacks stage {absent[0]!r}.", "Give it for every stage.")
        return [given.get(stage, missing) for stage in self.names]

    def amounts(self, given: Any, name: str, *, missing: float | None = None) -> Floats:
        """One number, zero or more, for each stage."""
        return np.array([checks.amount(x, name) for x in self.read(given, name, missing=missing)])

    def label(self, values: Floats) -> dict[Any, Any]:
        return dict(zip(self.names, values.tolist(), strict=True))

    def _arc(self, arc: Sequence[Any]) -> tuple[int, int]:
        if isinstance(arc, str) or not hasattr(arc, "__len__") or len(arc) != 2:
            raise InputError(f"arcs holds {arc!r}.", "Each arc is a pair: (supplier, customer).")
        return self._number(arc[0], "arcs"), self._number(arc[1], "arcs")

    def _number(self, stage: Any, name: str) -> int:
        if stage not in self._numbers:
            raise InputError(
                f"{name} mentions stage {stage!r}, which {self._named_in} does not have.",
                "Use the same stages throughout.",
            )
        return self._numbers[stage]
