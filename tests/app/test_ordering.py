"""What is approved is what the buyer saw, once, whatever else goes on."""

from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

from restock.flows import purchasing
from restock.flows.launch import launch
from restock.warehouse import database

pytestmark = pytest.mark.slow

LEAF = {"view": "orders", "supplier": "Leaf"}
ORDERED = "SELECT item, quantity FROM purchase_orders ORDER BY item"


def route(item):
    return {"item": item, "location": "main", "source": ""}


def edit(app, item, quantity, status=200):
    seen = {"advised": app.advice(item), "run_id": app.call("state")["run_id"]}
    return app.call("edit", status, **route(item), quantity=quantity, **seen)


def token(app):
    return app.call("approval", **LEAF)["token"]


def test_the_service_of_a_quantity_is_the_plans_own_and_that_of_a_simulated_shelf(app):
    def service(item, quantity):
        return app.call("service", **route(item), quantity=quantity)

    for item in ("TEA", "JAM", "OIL"):
        stored = app.advice(item, "service_level")
        assert service(item, app.advice(item)) == pytest.approx(stored, abs=1e-4)
    # TEA's three units are gone before the order lands, so it alone must cover a week.
    mean = app.advice("TEA", "demand_mean") / 2
    week = np.random.default_rng(0).poisson(mean, 20_000)
    for quantity in (10, round(mean), 70):
        assert service("TEA", quantity) == pytest.approx((week <= quantity).mean(), abs=0.06)


def test_two_windows_that_approve_at_once_make_one_order(app):
    given = LEAF | {"token": token(app)}
    with ThreadPoolExecutor(2) as pool:
        answers = pool.map(lambda _: app.client.post("call/approve", json=given), range(2))
    assert sorted(answer.status_code for answer in answers) == [200, 409]
    app.call("approve", 409, **given)
    assert app.rows(ORDERED) == [(item, app.advice(item)) for item in ("JAM", "TEA")]


def test_an_approval_by_command_spends_the_edit_and_is_not_repeated(app):
    edit(app, "TEA", 120)
    seen = token(app)
    launch(purchasing.approve(app.config(), purchasing.Approval(names={"item": ["TEA"]})))
    app.call("approve", 409, **LEAF, token=seen)
    assert "PO-00001" in edit(app, "TEA", 132, 409)["cause"]
    app.call("approve", **LEAF, token=token(app))
    assert app.rows(ORDERED) == [(item, app.advice(item)) for item in ("JAM", "TEA")]
    assert app.call("today")["edits"]["count"] == 0


def test_while_a_run_holds_the_database_edits_are_kept_and_approval_waits(app):
    with database.draft(app.config().db, publish=False):
        edit(app, "TEA", 120)
        assert "Another restock run" in app.call("approve", 409, **LEAF, token=token(app))["cause"]
    app.call("approve", **LEAF, token=token(app))
    assert ("TEA", 120) in app.rows(ORDERED)


def test_a_delivery_cannot_be_booked_twice(app):
    app.call("approve", **LEAF, token=token(app))
    seen = dict(app.rows(ORDERED))
    for status in (200, 409):
        app.call("receive", status, order="PO-00001", seen=seen, quantities={"TEA": 12})
    assert app.rows("SELECT sum(received) FROM purchase_orders") == [(12,)]


def test_what_is_no_quantity_is_refused(app):
    for quantity in (-1, "12", 1e300):
        assert "not a quantity" in edit(app, "TEA", quantity, 400)["cause"]
