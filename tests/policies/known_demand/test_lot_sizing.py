import numpy as np
import pytest

from restock.errors import InputError
from restock.policies import lot_sizes, network_lot_sizes
from restock.policies.known_demand.wagner_whitin import cheapest_receipts

VARIANTS = [
    (),
    ("backorder_cost",),
    ("lost_sale_cost",),
    ("stockout_penalty",),
    ("lost_sale_cost", "stockout_penalty"),
]


def least_cost(demand, costs, opening, interest, choices):
    """Tries each period's choices of arrival from every stock that can be reached."""
    reached = {opening: 0.0}
    for t, wanted in enumerate(demand):
        now, following = {name: values[t] for name, values in costs.items()}, {}
        for stock, spent in reached.items():
            for arrival in choices(t):
                net = stock + arrival - wanted
                paid = now["order_cost"] * (arrival > 0) + now["unit_cost"] * arrival
                paid += now["holding_cost"] * max(net, 0)
                if net < 0 and len(now) == 3:
                    continue
                if net < 0 and "backorder_cost" in now:
                    paid -= now["backorder_cost"] * net
                elif net < 0:
                    paid, net = (
                        paid + now.get("stockout_penalty", 0) - now.get("lost_sale_cost", 0) * net,
                        0,
                    )
                following[net] = min(following.get(net, np.inf), spent + paid / (1 + interest) ** t)
        reached = following
    return min(reached.values())


@pytest.mark.parametrize("variant", VARIANTS)
def test_plans_are_as_cheap_as_any_whole_plan(variant):
    random = np.random.default_rng(len("".join(variant)))
    for _ in range(40):
        demand, delay = random.integers(0, 5, 6).tolist(), int(random.integers(0, 3))
        opening = int(random.integers(0, 6)) + (0 if variant else sum(demand[:delay]))
        costs = {name: random.integers(0, 6, 6) for name in ("holding_cost", "unit_cost", *variant)}
        costs["order_cost"], interest = random.integers(0, 15, 6), random.choice([0, 0.2])
        plan = lot_sizes(demand, **costs, initial_stock=opening, interest=interest, lead_time=delay)
        anything = [[0]] * delay + [range(sum(demand) + 1)] * 6
        as_planned = [[order] for order in [0] * delay + plan.orders]
        for choices in (anything, as_planned):
            assert plan.cost == pytest.approx(
                least_cost(demand, costs, opening, interest, choices.__getitem__)
            )


def test_rounding_dust_places_no_order():
    assert lot_sizes([0.1, 0.2], order_cost=9, holding_cost=0, initial_stock=0.3).cost == 0


def test_many_series_get_the_plans_they_get_alone():
    random = np.random.default_rng(0)
    demand, fixed = random.poisson(0.8, (20, 15)), random.uniform(1, 9, (20, 1))
    alone = [
        lot_sizes(d, order_cost=k, holding_cost=1).orders
        for d, k in zip(demand, fixed[:, 0], strict=True)
    ]
    assert cheapest_receipts(demand, fixed, 1).tolist() == alone


def test_silver_meal_stops_when_the_cost_per_period_rises():
    # From the second period: 80, 70, then 113.3 a period. From the fourth: 80, 50, then 86.7.
    plan = lot_sizes([0, 18, 30, 50, 10, 40], order_cost=80, holding_cost=2, method="silver-meal")
    assert (plan.orders, plan.cost) == ([0, 48, 0, 60, 0, 40], 320)


def test_periodic_eoq_orders_an_economic_cycle_apart():
    plan = lot_sizes(
        [5, 15, 10, 10, 0, 20, 10], order_cost=45, holding_cost=1, method="periodic-eoq"
    )
    assert plan.orders == [30, 0, 0, 30, 0, 0, 10]


@pytest.mark.parametrize(
    ("arguments", "named"),
    [
        ({"lead_time": 1}, "lead_time"),
        ({"unit_cost": [1, 2, 3]}, "unit_cost"),
        ({"backorder_cost": 1, "lost_sale_cost": 1}, "backorder_cost"),
        ({"backorder_cost": 1, "method": "silver-meal"}, "method"),
        ({"demand": [1, -1]}, "demand"),
        ({"demand": np.ones(60_000)}, "silver-meal"),
    ],
)
def test_impossible_plans_are_refused_by_name(arguments, named):
    with pytest.raises(InputError, match=named):
        lot_sizes(**{"demand": [4, 5], "order_cost": 9, "holding_cost": 1} | arguments)


def least_network_cost(demand, fixed, holding, unit, opening, arcs):
    uses = np.eye(3, dtype=int)
    for supplier, customer in arcs:
        uses[customer, supplier] = -1
    orders, reached = np.indices((8, 8, 8)).reshape(3, -1).T, {tuple(opening): 0}
    for t in range(demand.shape[1]):
        following = {}
        for stock, spent in reached.items():
            closing = stock + orders @ uses - demand[:, t]
            paid = (
                spent + (orders > 0) @ fixed[:, t] + orders @ unit[:, t] + closing @ holding[:, t]
            )
            fits = ((closing >= 0) & (closing <= 5)).all(1)
            for state, cost in zip(
                map(tuple, closing[fits].tolist()), paid[fits].tolist(), strict=True
            ):
                following[state] = min(following.get(state, np.inf), cost)
        reached = following
    return min(reached.values())


@pytest.mark.parametrize("arcs", [[(0, 1), (1, 2)], [(0, 1), (0, 2)], [(0, 2), (1, 2)]])
@pytest.mark.parametrize("seed", range(3))
def test_network_plans_are_as_cheap_as_any_whole_plan(arcs, seed):
    random = np.random.default_rng([seed, *np.ravel(arcs)])
    demand = random.integers(0, 2, (3, 3)) * [[0], [1], [1]]
    fixed, holding, unit = (random.integers(0, high, (3, 3)) for high in (12, 5, 3))
    opening = random.integers(0, 3, 3)
    plan = network_lot_sizes(
        dict(enumerate(demand)),
        order_costs=dict(enumerate(fixed)),
        holding_costs=dict(enumerate(holding)),
        unit_costs=dict(enumerate(unit)),
        initial_stock=dict(enumerate(opening)),
        arcs=arcs,
    )
    assert plan.optimal
    assert plan.cost == pytest.approx(
        least_network_cost(demand, fixed, holding, unit, opening, arcs)
    )


@pytest.mark.parametrize("scale", [1e-4, 1, 1e7])
def test_one_stage_is_plain_lot_sizing_in_any_unit(scale):
    demand = np.random.default_rng(5).integers(0, 90, 20) * scale
    plan = network_lot_sizes({"a": demand}, order_costs={"a": 150}, holding_costs={"a": 1 / scale})
    assert plan.cost == pytest.approx(
        lot_sizes(demand, order_cost=150, holding_cost=1 / scale).cost
    )


def test_a_huge_network_is_refused_with_an_alternative():
    with pytest.raises(InputError, match="power_of_two"):
        network_lot_sizes({"a": np.ones(2000)}, order_costs={"a": 1}, holding_costs={"a": 1})
