import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st

from restock.estimation.history.sales import Sales, net_returns


def net(rows, within=30):
    """Rows are (day, customer, quantity) of one series."""
    day, customer, quantity = np.array(rows).T
    none = np.zeros(len(day), int)
    left = net_returns(Sales(none, day, none, customer, none, quantity * 1.0), none[:1], within)
    return sorted(zip(left.day, left.customer, left.quantity, strict=True))


def test_a_return_comes_off_the_latest_purchases_of_its_customer():
    rows = [(1, 7, 10), (2, 7, 5), (3, 8, 4), (4, 7, -8), (5, 7, 2)]
    assert net(rows) == [(1, 7, 7), (3, 8, 4), (5, 7, 2)]


def test_a_return_that_matches_nothing_is_left_out():
    assert net([(1, 7, 10), (40, 7, -3), (41, 8, -3), (42, 8, 1)]) == [(1, 7, 10), (42, 8, 1)]


rows = st.tuples(st.integers(0, 60), st.integers(-1, 1), st.integers(-6, 6).filter(bool))


@settings(derandomize=True, max_examples=150, deadline=None)
@given(st.lists(rows, min_size=1, max_size=14, unique_by=lambda row: row[0]))
def test_netting_equals_taking_back_one_unit_at_a_time(rows):
    units = []
    for day, customer, quantity in sorted(rows):
        units += [(day, customer)] * quantity
        for _ in range(-quantity):
            if own := [unit for unit in units if unit[1] == customer and day - unit[0] <= 30]:
                units.remove(own[-1])
    assert net(rows) == [(*unit, units.count(unit)) for unit in sorted(set(units))]
