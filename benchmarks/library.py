"""Time the model library beside stockpyl on the same inputs, and check that the answers agree.

Usage: python benchmarks/library.py [CASE...]    (needs `pip install stockpyl`; about two minutes)

Times are CPU seconds: stockpyl's single run, and restock's median of five after one that loads
its compiled code. The exit status is 1 if answers differ or a speed-up is under 10.
"""

import statistics
import sys
import time
from collections.abc import Callable
from typing import Any

import numpy as np
from scipy import stats
from stockpyl import newsvendor, sim, ss, supply_chain_network, wagner_whitin

from restock import policies

Pair = tuple[Callable[[], Any], Callable[[], Any]]
WANTED_SPEED_UP = 10


def min_max() -> Pair:
    """Poisson demand with means 10, 25, 50 and 75."""
    means = (10, 25, 50, 75)

    def ours() -> list[float]:
        costs = {"order_cost": 64, "holding_cost": 1, "shortage_cost": 9}
        return [policies.best_min_max(stats.poisson(mean), **costs).cost for mean in means]

    return ours, lambda: [ss.s_s_discrete_exact(1, 9, 64, True, mean)[2] for mean in means]


def lot_sizes() -> Pair:
    """1,000 periods. Holding cost is constant, since stockpyl misprices one that varies."""
    random = np.random.default_rng(0)
    demand, fixed = random.integers(1, 100, 1000).tolist(), random.uniform(100, 400, 1000).tolist()

    def ours() -> list[float]:
        plan = policies.lot_sizes(demand, order_cost=fixed, holding_cost=1)
        return [plan.cost, *plan.orders]

    def theirs() -> list[float]:
        orders, cost, *_ = wagner_whitin.wagner_whitin(1000, 1, fixed, demand)
        return [cost, *orders[1:]]

    return ours, theirs


def newsvendors() -> Pair:
    """100,000 items with normal demand. stockpyl takes one item a call."""
    random = np.random.default_rng(0)
    means, underage = random.uniform(20, 500, 100_000), random.uniform(2, 20, 100_000)

    def ours() -> Any:
        best = policies.newsvendor(stats.norm(means, means / 5), overage=1, underage=underage)
        return np.column_stack([best.quantity, best.cost])

    items = list(zip(underage, means, strict=True))
    return ours, lambda: [newsvendor.newsvendor_normal(1, p, m, m / 5) for p, m in items]


def simulation() -> Pair:
    """A min-max rule through the same 10,000 demands."""
    demand = np.random.default_rng(0).poisson(10, 10_000).tolist()

    def ours() -> float:
        rule = policies.MinMax(30, 60)
        run = policies.simulate(rule, demand, lead_time=2, holding_cost=1, shortage_cost=9)
        return run.cost * len(demand)

    def theirs() -> float:
        # stockpyl orders after the period's demand, so the same system has one more period's lead.
        network = supply_chain_network.single_stage_system(
            holding_cost=1,
            stockout_cost=9,
            shipment_lead_time=3,
            demand_type="D",
            demand_list=[demand],
            policy_type="sS",
            reorder_point=30,
            order_up_to_level=60,
            initial_inventory_level=60,
        )
        return sim.simulation(network, len(demand), progress_bar=False, consistency_checks="N")

    return ours, theirs


CASES = {
    "best_min_max": min_max,
    "lot_sizes": lot_sizes,
    "newsvendor": newsvendors,
    "simulate": simulation,
}


def timed(call: Callable[[], Any]) -> tuple[float, Any]:
    started = time.process_time()
    answer = call()
    return time.process_time() - started, answer


def compare(name: str) -> bool:
    ours, theirs = CASES[name]()
    answer = ours()
    our_time = statistics.median(timed(ours)[0] for _ in range(5))
    their_time, expected = timed(theirs)
    same, gain = np.allclose(answer, expected, rtol=1e-7, atol=0), their_time / our_time
    verdict = "same" if same else "DIFFERENT"
    print(f"{name:<14}{our_time:>10.4f}{their_time:>10.2f}{gain:>10,.0f}  {verdict}", flush=True)
    return same and gain >= WANTED_SPEED_UP


if __name__ == "__main__":
    print(f"{'case':<14}{'restock':>10}{'stockpyl':>10}{'speed-up':>10}  answers")
    passed = [compare(name) for name in sys.argv[1:] or CASES]
    sys.exit(not all(passed))
