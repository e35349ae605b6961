"""A reorder rule's cost and service by simulation, where exact evaluation cannot go."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import stdtrit

from restock.errors import InputError
from restock.estimation.distributions import checks, labels
from restock.estimation.distributions.adapter import DistributionLike, as_counts, as_demand
from restock.estimation.distributions.base import Distribution, Floats
from restock.estimation.distributions.table import tabulate
from restock.policies.one_period.service import share_served
from restock.policies.periodic.playback import Path, play
from restock.policies.periodic.rules import Policy, as_policy
from restock.policies.periodic.terms import Costs, Unmet, has_long_run, is_lost, opening_stock
from restock.policies.results import Result

MOST_PERIODS = 20_000_000
_PERIODS, _BATCHES = 100_000, 20

Intervals = dict[str, tuple[float, float]]


@dataclass(frozen=True, repr=False)
class Simulation(Result):
    """Averages per period, as in an Evaluation."""

    cost: float
    on_hand: float
    backlog: float
    lost_sales: float
    order_rate: float
    service_level: float
    fill_rate: float
    lead_time: float | None
    """The mean that orders really had, waits behind earlier orders included."""
    intervals: Intervals | None
    """95% confidence intervals by figure. None for a replay, a short run or a drifting rule."""
    path: Path


class Run(NamedTuple):
    path: Path
    lead_times: Floats
    repeatable: bool
    """Whether the averages estimate a long run."""

    def unserved(self) -> Floats:
        short = self.path.demand - np.maximum(self.path.available, 0)
        return np.where(short > 1e-9, short, 0)

    def intervals(self, figures: Mapping[str, Floats]) -> Intervals | None:
        """By batch means: periods depend on their neighbours, but long batches hardly do."""
        if not self.repeatable or self.path.demand.size < 5 * _BATCHES:
            return None
        found = {}
        for name, values in figures.items():
            means = [batch.mean() for batch in np.array_split(values, _BATCHES)]
            half = stdtrit(_BATCHES - 1, 0.975) * np.std(means, ddof=1) / np.sqrt(_BATCHES)
            found[name] = (float(values.mean() - half), float(values.mean() + half))
        return found


@labels.labelled(demand=labels.distribution_or_list, lead_time=labels.distribution)
def simulate(
    policy: Policy,
    demand: DistributionLike | ArrayLike,
    *,
    lead_time: DistributionLike = 0,
    holding_cost: float = 0,
    shortage_cost: float = 0,
    order_cost: float = 0,
    unmet: Unmet = "backorder",
    initial_stock: float | None = None,
    periods: int | None = None,
    warm_up: int | None = None,
    overtaking: bool = False,
    seed: int | None = 0,
) -> Simulation:
    """The figures of `evaluate`, averaged over `periods` simulated periods (100,000 by default).

    Demand may be continuous, have parameters by period (which repeat), or be a list to replay.
    A random lead time is drawn for each order, which waits for earlier ones unless `overtaking`.
    `warm_up` periods come first and are not counted: by default none when `initial_stock` is
    given or demand is a list, and otherwise about a tenth of `periods`.

    >>> from restock.policies import MinMax
    >>> simulate(MinMax(2, 6), [3, 2, 4, 1], lead_time=1).path.net_stock
    array([ 3.,  1., -3.,  1.])
    """
    costs, lost = Costs.checked(holding_cost, shortage_cost, order_cost), is_lost(unmet)
    run = run_policy(
        policy, demand, lead_time, lost, initial_stock, periods, warm_up, overtaking, seed
    )
    path, unserved = run.path, run.unserved()
    on_hand, backlog = np.maximum(path.net_stock, 0), np.maximum(-path.net_stock, 0)
    short, ordered = unserved if lost else backlog, path.orders > 0
    filled = share_served(unserved.sum(), path.demand.sum())
    figures = {
        "cost": costs.holding * on_hand + costs.shortage * short + costs.order * ordered,
        "on_hand": on_hand,
        "backlog": backlog,
        "lost_sales": unserved * lost,
        "order_rate": ordered,
        "service_level": short == 0,
        # A ratio of totals, linearised so that its batches have the right spread.
        "fill_rate": filled + ((1 - filled) * path.demand - unserved) / (path.demand.mean() or 1),
    }
    return Simulation(
        **{name: float(values.mean()) for name, values in figures.items()},
        lead_time=float(run.lead_times.mean()) if run.lead_times.size else None,
        intervals=run.intervals(figures),
        path=path,
    )


def run_policy(
    policy: Policy,
    demand: Any,
    lead_time: DistributionLike,
    lost: bool,
    initial_stock: float | None,
    periods: int | None,
    warm_up: int | None,
    overtaking: bool,
    seed: int | None,
) -> Run:
    """Draw demands and lead times, play the rule, and drop the warm-up."""
    start = opening_stock(as_policy(policy), initial_stock, lost)
    delay = as_counts(lead_time, "lead_time", "Give it in whole periods.")
    random = np.random.default_rng(None if seed is None else checks.count(seed, "seed"))
    counted = None if periods is None else checks.count(periods, "periods", 1)
    skipped = None if warm_up is None else checks.count(warm_up, "warm_up")
    if hasattr(demand, "__len__") and not isinstance(demand, Mapping):
        skipped, repeatable = skipped or 0, False
        wanted = _replayed(demand, skipped, counted)
    else:
        distribution, counted = as_demand(demand, "demand"), counted or _PERIODS
        season = np.size(distribution.mean() + distribution.var())
        if skipped is None:  # whole cycles, so that the counted path opens the user's lists
            cycle = int(np.lcm.reduce([season, policy._ceiling().size, policy.review]))
            skipped = counted // 10 // cycle * cycle if initial_stock is None else 0
        wanted = _drawn(distribution, season, skipped + counted, random)
        repeatable = has_long_run(policy, np.mean(distribution.mean()), lost)
    delays = delay.ppf(random.random(wanted.size)).astype(np.int64)
    path, waits = play(policy, wanted, delays, float(start), lost, bool(overtaking))
    return Run(Path(*(column[skipped:] for column in path)), waits, repeatable)


def _replayed(demand: ArrayLike, skipped: int, counted: int | None) -> Floats:
    past = checks.listed(checks.non_negative(demand, "demand"), "demand")
    if skipped + (counted or 1) > past.size:
        raise InputError(f"demand lists only {past.size} periods.", "Lower periods or warm_up.")
    return past[: skipped + (counted or past.size)].copy()


def _drawn(
    distribution: Distribution, season: int, periods: int, random: np.random.Generator
) -> Floats:
    """A normal's negative draws count as no demand."""
    if periods > MOST_PERIODS:
        raise InputError(
            f"periods and warm_up come to {periods:,}; the limit is {MOST_PERIODS:,}.",
            "Average several runs with different seeds.",
        )
    checks.listed(np.atleast_1d(distribution.mean() + distribution.var()), "demand")
    if season == 1 and distribution.discrete and distribution.std() < 1000:
        distribution = tabulate(
            distribution, "demand"
        )  # a look-up is far quicker than SciPy's inversion
    chances = random.random((-(-periods // season), season))
    return np.maximum(distribution.ppf(chances), 0.0).ravel()[:periods]
