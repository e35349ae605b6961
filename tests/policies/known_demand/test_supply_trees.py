import numpy as np
import pytest
from scipy.optimize import minimize

from restock.errors import InputError
from restock.policies import echelon_stock, power_of_two


@pytest.mark.parametrize("seed", range(25))
def test_the_bound_matches_a_general_solver_and_rounding_costs_little(seed):
    random = np.random.default_rng(seed)
    arcs = [
        (int(random.integers(stage)), stage)[:: random.choice([1, -1])] for stage in range(1, 7)
    ]
    feeds = np.zeros((7, 7))
    feeds[tuple(zip(*arcs, strict=True))] = 1
    after = np.linalg.inv(np.eye(7) - feeds)
    fixed, added, rates = (
        random.uniform(1, 99, 7),
        random.uniform(0.1, 2, 7),
        random.uniform(1, 5, 7),
    )
    plan = power_of_two(
        order_costs=dict(enumerate(fixed)),
        holding_costs=dict(enumerate(added @ after)),
        rates=dict(enumerate(rates)),
        arcs=arcs,
        base_period=0.3,
    )
    solved = minimize(
        lambda logs: np.log(fixed @ np.exp(-logs) + (after @ rates * added / 2) @ np.exp(logs)),
        np.zeros(7),
        constraints={"type": "ineq", "fun": lambda logs: [logs[a] - logs[b] for a, b in arcs]},
        tol=1e-12,
    )
    assert plan.lower_bound == pytest.approx(np.exp(solved.fun))
    assert plan.lower_bound <= plan.cost <= 1.061 * plan.lower_bound
    assert all(plan.periods[a] >= plan.periods[b] for a, b in arcs)
    assert all(np.log2(period / 0.3) % 1 == 0 for period in plan.periods.values())


def three_stages(arcs, holding=(1, 1, 3)):
    return power_of_two(
        order_costs={"a": 9, "b": 4, "c": 0},
        holding_costs=dict(zip("abc", holding, strict=True)),
        rates={"c": 2},
        arcs=arcs,
    )


def test_only_distribution_carries_the_warning_about_nesting():
    assert three_stages([("a", "c"), ("b", "c")]).nested_is_best
    assert not three_stages([("a", "b"), ("a", "c")]).nested_is_best


def test_free_ordering_flows_and_free_holding_follows_the_supplier():
    assert three_stages([("a", "b"), ("b", "c")]).periods == {"a": 4, "b": 4, "c": 0}


@pytest.mark.parametrize(
    ("arcs", "named"),
    [
        ([("c", "a")], "holding_costs"),
        ([("a", "b"), ("b", "a")], "loop"),
        ([("a", "b"), ("b", "c"), ("a", "c")], "tree"),
        ([("a", "z")], "'z'"),
    ],
)
def test_impossible_networks_are_refused(arcs, named):
    with pytest.raises(InputError, match=named):
        three_stages(arcs)


def test_a_chain_counts_only_final_customers_backlog():
    found = echelon_stock([40, 50, -20, -30], in_transit=[100, 10, 10, 10])
    assert (found.on_hand, found.net, found.position) == (
        [120, 70, 10, 0],
        [90, 40, -20, -30],
        [190, 50, -10, -20],
    )


def test_a_tree_adds_its_branches_for_each_item():
    found = echelon_stock(
        {"depot": [20, 0], "north": [5, 1], "south": [-3, 2]},
        in_transit={"depot": 7, "south": [4, 0]},
        arcs=[("depot", "north"), ("depot", "south")],
    )
    assert found.on_hand["depot"].tolist() == [29, 3]
    assert found.position["depot"].tolist() == [33, 10]
    assert found.position["south"].tolist() == [1, 2]
