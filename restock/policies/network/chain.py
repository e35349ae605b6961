"""The levels of a block's depots and shops, from their demand and their terms."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from restock.estimation.distributions.base import Floats
from restock.estimation.distributions.groups import Groups, Pooled
from restock.policies.network.curves import Outlets, body_share
from restock.policies.network.drain import Drain, Shipments, drain
from restock.policies.network.echelons import Stage, best_split, echelon_levels
from restock.policies.network.pools import terms_of
from restock.policies.network.tree import Tier, Tree
from restock.policies.nightly.cycle import Cycle
from restock.policies.nightly.levels import Levels, critical_ratio, set_levels
from restock.policies.nightly.terms import PolicyKind, Terms

Correlation = Callable[[Groups, Floats], Floats]
"""Of the errors within groups of lines, over each group's window."""


class Depots(NamedTuple):
    """A tier's depots, each with all the demand that passes through it."""

    tier: Tier
    forecast: Pooled
    cycle: Cycle
    lots: Levels
    """In steps. Only the lot and the policy apply."""
    when: Shipments
    drain: Drain


class Chain:
    """`cycle` and `levels` are each line's as if it stood alone. `pack` is in units.

    The attributes of those names describe the outlets: a depot's own customers are served from
    its shelf, and every outlet in a network aims high enough to allow for a short depot.
    """

    def __init__(
        self,
        tree: Tree,
        cycle: Cycle,
        levels: Levels,
        step: Floats,
        pack: Floats,
        active: np.ndarray,
        correlation: Correlation,
    ) -> None:
        self.tree, self.terms, self.step = tree, cycle.terms, step
        linked = tree.parent[: tree.lines] >= 0
        self.shipping = np.full(len(tree), np.inf)
        """By depot node: the periods between its shipments."""
        sent = tree.source >= 0
        np.minimum.at(self.shipping, tree.node[tree.source[sent]], cycle.terms.cycle_length[sent])
        self.plain = Cycle(cycle.forecast, self._from_the_shelf(cycle.terms))
        self.live = linked & active & (self.plain.rate > 0)
        terms = self.plain.terms
        ratio = np.where(terms.by_cost, critical_ratio(terms, terms.review), terms.service_level)
        self.goal = np.where(np.isnan(terms.fill_rate), ratio, terms.fill_rate)
        self.lot = np.where(tree.is_depot, step, np.maximum(levels.lot * step, pack))[tree.row]
        """By node: the least that it orders at a time."""
        body = body_share(cycle.window, levels.base)
        self.depots, self.stage = self._link_depots(pack, correlation, body)
        outlets = Outlets(self.plain, self.goal, step, self.live)
        curves = outlets.curves(body)
        drains = [depots.drain for depots in self.depots]
        split = best_split(tree, self.stage, curves, drains)
        self.cycle = Cycle(cycle.forecast, self._raised(split))
        self.levels = set_levels(self.cycle)
        base = self.levels.base * self.live
        curves = outlets.through(curves, base)
        self.echelons = echelon_levels(tree, self.stage, curves, drains, base * step, split)

    def _from_the_shelf(self, terms: Terms) -> Terms:
        depot = self.tree.is_depot
        return terms._replace(
            lead_times=terms.lead_times * ~depot[:, None],
            review=np.where(depot, self.shipping[self.tree.node], terms.review),
            policy=np.where(depot, PolicyKind.ORDER_UP_TO, terms.policy),
        )

    def _raised(self, split: Floats) -> Terms:
        terms, goal = self.plain.terms, 1 - (1 - self.goal) * split
        by_fill, raised = ~np.isnan(terms.fill_rate), self.live & (self.goal > 0)
        return terms._replace(
            service_level=np.where(raised & ~by_fill, goal, terms.service_level),
            fill_rate=np.where(raised & by_fill, goal, terms.fill_rate),
        )

    def _link_depots(
        self, pack: Floats, correlation: Correlation, body: Floats
    ) -> tuple[list[Depots], Stage]:
        """From the shops up, each depot's demand. An outlet's window grows with every tier."""
        tree, plain, terms = self.tree, self.plain, self.terms
        steps, cover = self.step * self.live, plain.terms.lead_time + plain.terms.review
        holding = terms.overage / self.step
        unpriced = np.bincount(tree.root, ~(holding > 0)[tree.row])[tree.root] > 0
        stage = Stage(
            step=self.step[tree.row],
            demand=(plain.window.mean() * steps)[tree.row],
            sd=tree.upward(plain.window.std() * steps),
            usual=tree.upward(plain.rate * steps)
            * np.nan_to_num(self.shipping[tree.parent], posinf=0),
            holding=np.where(unpriced, 1, holding[tree.row]),
        )
        flow, found = tree.upward(plain.rate * steps), []
        for tier in tree.tiers:
            nodes, rows, outlets = tier.nodes, tier.rows, tier.outlets
            when = Shipments.of(
                terms.lead_times[rows],
                terms.lead_chances[rows],
                terms.review[rows],
                self.shipping[nodes],
            )
            window = outlets.sum(cover) / outlets.sizes + when.mean_last
            forecast = Pooled(
                plain.forecast, steps, outlets, correlation(outlets, window), body=body
            )
            # A lot adds a sixth of its square to the variance, or less while it is seldom ordered.
            extra = np.maximum(self.lot - stage.step, 0)
            passing = flow * tier.children.spread(when.mean_last)
            lumps = tier.children.sum(extra * np.minimum((self.lot + stage.step) / 6, passing))
            drained = drain(plain.forecast, forecast, outlets, cover, when, lumps)
            cycle = Cycle(forecast, terms_of(terms, rows, forecast.step / self.step[rows]))
            lots = set_levels(cycle)
            stage.step[nodes] = forecast.step
            stage.demand[nodes] = tier.children.sum(stage.demand) + drained.mean
            self.lot[nodes] = np.maximum(lots.lot * forecast.step, pack[rows])
            cover = cover + outlets.spread(when.mean_last)
            found.append(Depots(tier, forecast, cycle, lots, when, drained))
        return found, stage
