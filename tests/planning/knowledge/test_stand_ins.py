"""A replaced code or a kit stands for other codes, which get its demand, stock and orders."""

import pytest

pytestmark = pytest.mark.slow

DEPOT = {"location": ["Depot", "East"], "supplied_by": [None, "Depot"]}


def test_a_successor_takes_over_through_a_chain(planned, steady, day):
    sales = steady({"V1": lambda d: 10 * (d < -60), "V2": lambda d: 10 * (d >= -60)})
    line = planned(
        sales,
        items={"item": ["V1", "V2", "V3"], "replaced_by": ["V2", "V3", None]},
        stock={"item": ["V1", "V2"], "on_hand": [5, 25]},
        orders={"item": ["V2"], "quantity": [60], "expected_on": [day(2)]},
    ).line
    new = line["V3"]
    assert (new["demand_mean"], new["on_hand"], new["on_order"]) == (140, 30, 60)
    assert new["order_quantity"] == 50 and "includes V1, V2" in new["reason"]
    for old in ("V1", "V2"):
        assert (line[old]["order_quantity"], line[old]["order_up_to"]) == (0, 0)
        assert line[old]["reason"].startswith("Replaced by V3")


@pytest.mark.parametrize(("period", "days"), [("day", 14), ("week", 14), ("month", 7 + 30.4375)])
def test_lattes_buy_milk_and_beans_through_any_depth(planned, steady, period, days):
    recipes = {
        "item": ["LATTE", "LATTE", "SHOT"],
        "component": ["MILK", "SHOT", "BEANS"],
        "quantity": [0.25, 2, 0.009],
    }
    line = planned(
        steady({"LATTE": 40, "SHOT": 20, "MILK": 2}, period),
        components=recipes,
        stock={"item": ["LATTE", "MILK", "BEANS"], "on_hand": [-900, 12, 1]},
    ).line
    assert line["MILK"]["demand_mean"] == pytest.approx(12 * days, rel=0.01)
    assert line["BEANS"]["demand_mean"] == pytest.approx(0.9 * days, rel=0.01)
    assert line["MILK"]["on_hand"] == 12
    assert line["LATTE"]["order_quantity"] == line["SHOT"]["order_quantity"] == 0


def test_a_depot_buys_the_parts_of_what_its_shop_sells(planned, steady):
    line = planned(
        steady({("KIT", "East"): 10}),
        components={"item": ["KIT"], "component": ["BOLT"], "quantity": [4]},
        locations=DEPOT,
        stock={"item": "BOLT", "location": ["Depot", "East"], "on_hand": [400, 40]},
    ).line
    assert line["BOLT", "East"]["order_quantity"] == 280
    assert line["BOLT", "Depot"]["order_quantity"] > 0 == line["KIT", "Depot"]["order_quantity"]


def test_a_successors_empty_shelf_before_its_launch_is_no_stock_out(planned, steady, day):
    sales = steady({"OLD": lambda d: 10 * (d <= -5), "NEW": lambda d: 10 * (d > -5)})
    out = {"date": [day(back) for back in range(-60, -4)], "item": "NEW", "in_stock": False}
    store = planned(sales, items={"item": ["OLD"], "replaced_by": ["NEW"]}, availability=out)
    assert store.line["NEW"]["demand_mean"] == 140


def test_an_override_of_a_kit_adds_to_its_parts(planned, steady, day):
    line = planned(
        steady({"KIT": 10, "BOLT": 5}),
        components={"item": ["KIT"], "component": ["BOLT"], "quantity": [2]},
        overrides={"item": ["KIT"], "start": [day(1)], "end": [day(7)], "quantity": [170]},
    ).line
    assert line["BOLT"]["demand_mean"] == pytest.approx(14 * 25 + 2 * 100, abs=1)


def test_undoing_the_recipes_buys_the_kit_again(planned, steady):
    from restock.warehouse import loading

    store = planned(steady({"KIT": 10}), components={"item": ["KIT"], "component": ["BOLT"]})
    loading.undo(store.con)
    assert store.plan(method="moments").select("item", "order_up_to").rows() == [("KIT", 140)]


def test_a_succession_is_suggested_and_not_assumed(planned, steady):
    def ended(d):
        return 10 * (d < -20)

    def began(d):
        return 10 * (d >= -20)

    store = planned(steady({"TEA-100": ended, "TEA-101": began, "MOP": ended, "JAM": 3}))
    (note,) = store.sql("FROM notes WHERE topic = 'succession'")["message"]
    assert note.startswith("TEA-100 stopped selling as TEA-101 began")
    assert store.line["TEA-100"]["order_up_to"] > 0
