"""A value is read as its writer meant it, or refused."""

from datetime import date

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from restock.errors import InputError
from restock.settings import Cost, values
from restock.settings.planning import PARSERS


@pytest.mark.parametrize(
    ("name", "written", "meant"),
    [
        ("review", "14d", 14),
        ("review", " 2 Weeks ", 14),
        ("review", "1,5w", 10.5),
        ("review", "3m", 91.3125),
        ("review", "36h", 1.5),
        ("review", 0, 0),
        ("lead_time", 3.0, ((3, 1),)),
        ("lead_time", "21d:0.2,7d:0.8", ((7, 0.8), (21, 0.2))),
        ("lead_time", "1w:25%; 7d:25%; 2w:50%; 3w:0", ((7, 0.5), (14, 0.5))),
        ("service_level", "97.5 %", 0.975),
        ("service_level", "0,95", 0.95),
        ("service_level", 95, 0.95),
        ("holding_cost", "0.2/w", Cost(0.2, False, 7)),
        ("holding_cost", "€3 per month", Cost(3, False, 30.4375)),
        ("holding_cost", "25%", Cost(0.25, True, 365.25)),
        ("shortage_cost", 2, Cost(2, False, None)),
        ("shortage_cost", "2/2w", Cost(2, False, 14)),
        ("budget", "$1,500.50", 1500.5),
        ("policy", "Min/Max", "min-max"),
        ("as_of", date(2024, 3, 1), date(2024, 3, 1)),
        ("rebalance", False, False),
    ],
)
def test_usual_spellings_are_understood(name, written, meant):
    assert PARSERS[name](written, name) == meant


@pytest.mark.parametrize(
    ("name", "written"),
    [
        ("review", "-1d"),
        ("review", "soon"),
        ("review", "nan"),
        ("review", "1e999"),
        ("review", "99y"),
        ("review", True),
        ("lead_time", "7d:0.5,14d:0.2"),
        ("lead_time", "7d:1.5,14d:-0.5"),
        ("lead_time", "7d:0.8,14d"),
        ("service_level", "100%"),
        ("service_level", 1),
        ("service_level", 0),
        ("service_level", 1.5),
        ("holding_cost", "0.2"),
        ("holding_cost", "0/w"),
        ("holding_cost", "1/fortnight"),
        ("budget", "1,500"),
        ("budget", "-5"),
        ("keep_runs", 2.5),
        ("as_of", "03/04/2024"),
        ("as_of", "2024-02-30"),
    ],
)
def test_impossible_or_ambiguous_values_are_refused_by_name(name, written):
    with pytest.raises(InputError, match=name) as refusal:
        PARSERS[name](written, name)
    assert refusal.value.remedy


@pytest.mark.parametrize(
    ("written", "days"),
    [
        ("Tues & Thurs", (1, 3)),
        ("Saturday to Monday", (0, 5, 6)),
        ("mondays and fridays", (0, 4)),
        ("Sa/Su", (5, 6)),
        ("weekdays", (0, 1, 2, 3, 4)),
    ],
)
def test_order_days_take_names_and_ranges(written, days):
    assert values.parse_order_days(written, "order_days") == days


@pytest.mark.parametrize("written", ["1,3", "T", "", "Mon-Wed-Fri"])
def test_order_days_that_could_mean_two_things_are_refused(written):
    with pytest.raises(InputError):
        values.parse_order_days(written, "order_days")


@settings(derandomize=True, max_examples=300, deadline=None)
@given(st.text("0123456789.,:;%/-e dwmy²٣", max_size=12) | st.text(max_size=8) | st.floats())
def test_no_text_raises_anything_but_an_input_error(text):
    for name, parse in [*PARSERS.items(), ("order_days", values.parse_order_days)]:
        try:
            parse(text, name)
        except InputError as refusal:
            assert name in refusal.cause
