"""Who supplies whom, for many items at once."""

from typing import NamedTuple

import numpy as np

from restock.estimation.distributions.base import Floats, Ints
from restock.estimation.distributions.groups import Groups


class Tier(NamedTuple):
    """Depots that stand equally high above their shops."""

    nodes: Ints
    rows: Ints
    children: Groups
    """Over nodes: those that each depot supplies."""
    outlets: Groups
    """Over lines: all demand that passes through each depot."""


class Tree:
    """`source` gives the line that supplies each line, or -1.

    Node i is the *outlet* of line i: its own customers. A line that supplies others has a second
    node, its *depot*, which supplies their nodes and its own outlet.
    """

    def __init__(self, source: Ints) -> None:
        self.source, self.lines = source, len(source)
        depots = np.unique(source[source >= 0])
        self.row = np.r_[np.arange(self.lines), depots]
        self.node = np.arange(self.lines)
        """By line: the node that is refilled from outside the location."""
        self.node[depots] = self.lines + np.arange(len(depots))
        self.is_depot = self.node >= self.lines
        self.parent = np.where(source >= 0, self.node[source], -1)[self.row]
        self.parent[depots] = self.node[depots]
        self.height, self.root = np.zeros(len(self.row), int), np.arange(len(self.row))
        while (below := self.parent[self.root] >= 0).any():
            np.maximum.at(
                self.height, self.parent[self.root[below]], self.height[self.root[below]] + 1
            )
            self.root[below] = self.parent[self.root[below]]
        self.tiers = [self._tier(height) for height in range(1, self.height.max() + 1)]
        """From the shops up."""

    def __len__(self) -> int:
        return len(self.row)

    def upward(self, outlets: Floats) -> Floats:
        """By node: the sum over the outlets at or below it."""
        total = np.asarray(outlets, float)[self.row]
        for tier in self.tiers:
            total[tier.nodes] = tier.children.sum(total)
        return total

    def _tier(self, height: int) -> Tier:
        nodes = np.flatnonzero(self.height == height)
        number = np.full(len(self) + 1, -1)
        number[nodes] = np.arange(len(nodes))
        above, parents = np.arange(self.lines), np.append(self.parent, -1)
        for _ in range(height):
            above = np.where(number[above] >= 0, above, parents[above])
        return Tier(nodes, self.row[nodes], Groups(number[self.parent]), Groups(number[above]))
