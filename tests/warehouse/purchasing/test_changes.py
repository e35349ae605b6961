import pytest

BEFORE = {"on_hand": 50.0, "on_order": 0.0, "demand_mean": 140.0, "safety_stock": 10.0}


def test_each_change_is_put_down_to_what_moved_most(buyer):
    buyer.advise({"A": 100, "B": 5}, **BEFORE)
    assert buyer.shop.rows("FROM recommendation_changes") == []
    for cause, quantity, now in [
        ("stock", 135, {"on_hand": 20.0, "demand_mean": 145.0}),
        ("on_order", 30, {"on_order": 100.0, "on_hand": 20.0}),
        ("forecast", 170, {"demand_mean": 210.0}),
        ("lead_time", 170, {"demand_mean": 210.0, "lead_time_days": 14.0}),
        ("safety_stock", 120, {"safety_stock": 30.0}),
        ("order_rules", 0, {"on_hand": 51.0, "flags": "budget"}),
    ]:
        buyer.advise({"A": quantity, "B": 5}, **BEFORE | now)
        query = "SELECT item, change, cause FROM recommendation_changes"
        assert buyer.shop.rows(query) == [("A", pytest.approx(quantity - 100), cause)]
        buyer.con.execute("DELETE FROM _store.recommendations WHERE run_id = 2")
        buyer.con.execute("DELETE FROM _store.runs WHERE run_id = 2")
