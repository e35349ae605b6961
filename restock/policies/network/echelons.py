"""Levels for depots and their shops that meet the shops' targets at the least holding cost.

A depot that is sometimes short makes its shops miss more often, so they aim higher than their
target. How much higher is the *split* of the safety stock, and a few are tried for each item.
"""

from typing import NamedTuple

import numpy as np

from restock.estimation.distributions.base import TIE, Floats
from restock.estimation.distributions.search import least_integer
from restock.policies.network.curves import Curves, Figure, shared, stock_grid
from restock.policies.network.drain import Drain
from restock.policies.network.tree import Tree
from restock.policies.nightly.projection import TOLERANCE

# The share of the allowed shortage that a shop runs when its depot delivers in full.
SPLITS = np.array([1, 0.85, 0.7, 0.5, 0.3, 0.15])
_NEAR = 0.02  # of a standard deviation's holding: within this, more stays at the depot
# Sharing evens the shops out only while most of what they ask for is sent.
_DEEPEST = 0.3
# Even then it cannot take stock back from one, so this much of the allowed risk is kept in hand.
_UNEVEN = 0.06


class Stage(NamedTuple):
    """By node, in units."""

    step: Floats
    demand: Floats
    """The mean over the window that its level covers."""
    sd: Floats
    """The standard deviations of its outlets' own windows, added up."""
    usual: Floats
    """The mean demand between two of its supplier's shipments."""
    holding: Floats


class Echelons(NamedTuple):
    level: Floats
    """By node. A depot's counts all stock at it, below it and on the way."""
    curves: Curves
    """By node, and by its position after tonight's order."""
    below: list[Curves]
    """By tier: the figures of each depot's shops, by the stock that there is to share."""


def best_split(tree: Tree, stage: Stage, outlets: Curves, drains: list[Drain]) -> Floats:
    """By line: its item's cheapest split."""
    rough, step = Curves(outlets.stock, outlets.figures[: Figure.MISSED]), stage.step[: tree.lines]
    costs = []
    for split in SPLITS:
        splits = np.full(tree.lines, split)
        levels = np.ceil(rough.stock_for(Figure.RISK, splits) / step - TOLERANCE).clip(0) * step
        level = echelon_levels(tree, stage, rough, drains, levels, splits).level
        cost, depth = _holding_cost(tree, stage, drains, level)
        costs.append(np.where((depth > _DEEPEST) & (split < SPLITS[1]), np.inf, cost))
    near = np.min(costs, axis=0) + _NEAR * stage.sd * stage.holding
    return SPLITS[(np.array(costs) <= near).argmax(axis=0)][tree.root[: tree.lines]]


def echelon_levels(
    tree: Tree, stage: Stage, outlets: Curves, drains: list[Drain], levels: Floats, split: Floats
) -> Echelons:
    """From the outlets' `levels` up, the least level of each depot that keeps its shops' target.

    Depots between the shops and the top take even shares of the allowed risk.
    """
    curves, level, below = outlets.take(tree.row), levels[tree.row], []
    allowed = split[tree.row] ** (1 - tree.height / np.maximum(tree.height[tree.root], 1))
    for tier, drain in zip(tree.tiers, drains, strict=True):
        shops, nodes = shared(curves, level, allowed, tier.children), tier.nodes
        below.append(shops)
        step, spread = stage.step[nodes], np.hypot(drain.sd, stage.sd[nodes])
        least = shops.figures[Figure.RISK, :, -1] + 0.005
        limit = np.maximum(allowed[nodes] * (1 - _UNEVEN), least)
        guess = shops.stock[:, -1] + drain.mean
        level[nodes] = least_stock(shops, drain, limit, guess, step)
        if (tree.parent[nodes] >= 0).any():
            grid = stock_grid(stage.demand[nodes] / step, spread / step, 0 * step) * step[:, None]
            curves.stock[nodes] = grid
            for figure, table in enumerate(curves.figures):
                table[nodes] = np.column_stack([drain.expect(shops, figure, x) for x in grid.T])
    return Echelons(level, curves, below)


def least_stock(shops: Curves, drain: Drain, risk: Floats, guess: Floats, step: Floats) -> Floats:
    """The least stock, in whole steps, that keeps the shops' risk within `risk` after the drain."""

    def enough(steps: Floats) -> np.ndarray:
        return (steps >= 0) & ~(drain.expect(shops, Figure.RISK, steps * step) > risk + TIE)

    return least_integer(enough, guess / step, drain.sd / step) * step


def _holding_cost(
    tree: Tree, stage: Stage, drains: list[Drain], level: Floats
) -> tuple[Floats, Floats]:
    """By root, up to a constant; and the worst depot's mean shortfall ÷ its usual shipments."""
    held, depth, unmet = level.copy(), np.zeros(len(tree)), np.zeros(len(tree))
    for tier, drain in reversed(list(zip(tree.tiers, drains, strict=True))):
        nodes, children = tier.nodes, tier.children
        own = level[nodes] - unmet[nodes] - children.sum(level)
        short = drain.beyond(own)
        held[nodes] = own + short
        unmet += stage.sd * children.spread(short / (stage.sd[nodes] + 1e-12))
        np.maximum.at(depth, tree.root[nodes], short / (children.sum(stage.usual) + 1e-12))
    held[: tree.lines] -= unmet[: tree.lines]
    return np.bincount(tree.root, held * stage.holding, len(tree)).astype(float), depth
