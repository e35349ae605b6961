from dataclasses import replace

import numpy as np
import pytest

from restock.estimation.censoring.restoring import restore
from restock.estimation.cyclic.rhythms import Rhythms
from restock.estimation.cyclic.schedule import OrderSchedule


def every(cycle, until, lot=50, customer=1):
    return [(0, day, customer, lot) for day in range(0, until, cycle)]


def test_lot_and_cycle_are_learnt_and_walk_ins_are_left_over(history, wholesale):
    rows = wholesale(np.random.default_rng(0), walk_in=5)
    rhythms = Rhythms.of(history(rows, 365))
    assert rhythms.last.customer.tolist() == list(range(12))
    assert rhythms.gaps.cycle == pytest.approx(28, abs=0.8)
    assert rhythms.lots[0] == pytest.approx(50)
    assert rhythms.rest.demand.sum() == sum(q for _, day, who, q in rows if who < 0 and day < 365)


@pytest.mark.parametrize(("orders", "spacing"), [(6, 1), (15, 1), (120, 1), (8, 7)])
def test_orders_at_random_are_hardly_ever_taken_for_a_rhythm(history, orders, spacing):
    random, customers = np.random.default_rng(orders), 1500
    who, time = np.nonzero(random.random((customers, 364 // spacing)) < orders * spacing / 364)
    rows = [(0, day, name, 5) for day, name in zip(time * spacing, who, strict=True)]
    assert len(Rhythms.of(history(rows, 364)).owner) < 0.005 * customers


def test_split_rows_top_ups_and_a_skipped_order_do_not_break_a_rhythm(history):
    rows = 2 * [row for row in every(21, 300, lot=25) if row[1] != 105]
    rhythms = Rhythms.of(history([*rows, (0, 50, 1, 3), (0, 200, 1, 2)], 300))
    assert (rhythms.gaps.cycle[0], rhythms.lots[0][0]) == pytest.approx((21, 50))
    assert rhythms.rest.demand.sum() == 5


def test_fewer_orders_leave_more_uncertainty(history):
    few, many = (Rhythms.of(history(every(30, days), days)) for days in (160, 480))
    assert few.gaps.sd > 1.5 * many.gaps.sd
    assert few.lots[1] > 1.5 * many.lots[1]


def test_the_time_since_the_last_order_says_when_the_next_comes(history):
    chances = [
        OrderSchedule(Rhythms.of(history(every(28, 337), 337 + silence)), 14).expected()[0, 14]
        for silence in (0, 20, 120)
    ]
    assert chances[0] < 0.02
    assert chances[1] > 0.93
    assert chances[2] == 0


def test_silence_while_out_of_stock_is_not_leaving(history):
    rows = every(28, 337)
    assert OrderSchedule(Rhythms.of(history(rows, 470)), 14).left[0]
    for excuse in (history(rows, 470, out=range(340, 470)), history(rows, 340, gap=130)):
        schedule = OrderSchedule(Rhythms.of(excuse), 14)
        (beat,), (missed,) = schedule.beats()
        assert (beat, missed, schedule.left[0]) == (476, False, False)
        assert schedule.expected()[0, 14] > 0.75


def test_an_order_due_on_a_closed_day_comes_on_the_next_open_one(history):
    weekends = [day for day in range(400) if day % 7 > 4]
    rows = [(0, day + {5: 2, 6: 1}.get(day % 7, 0), 1, 50) for day in range(0, 321, 20)]
    rows[-1] = (0, 322, 1, 50)  # so the next is due on day 342, a Sunday
    for days in (341, 343):
        daily = np.diff(
            OrderSchedule(Rhythms.of(history(rows, days, shut=weekends)), 7).expected()[0]
        )
        assert daily.argmax() == 343 - days
        assert not daily[: 343 - days].any()
        assert daily.sum() > 0.9


def test_a_lot_that_emptied_the_shelf_is_a_lower_bound(history):
    short = (252, 308)
    rows = [(0, day, 1, 20 if day in short else 50) for _, day, _, _ in every(28, 337)]
    past = history([*rows, (0, 3, -1, 1)], 340)
    in_stock = np.where(np.isin(np.arange(340), short), np.float32(np.nan), 1)[None]
    rhythms = Rhythms.of(restore(replace(past, panel=replace(past.panel, in_stock=in_stock))))
    assert Rhythms.of(past).lots[0] < 45
    assert rhythms.lots[0] == pytest.approx(50, abs=0.5)
    assert rhythms.rest.demand.sum() <= 2
