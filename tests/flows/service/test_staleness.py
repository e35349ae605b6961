"""What counts as stale depends on the history's period."""

from datetime import datetime, timedelta

import pytest

from restock.flows.service.health import Freshness, GoodRun, Health

NOW = datetime(2025, 6, 18, 12).astimezone()


def problems(kind="sales", days=1, period="day", run_days=0.5):
    reaches = NOW.date() - timedelta(days)
    run = GoodRun(1, NOW - timedelta(run_days), reaches, period)
    health = Health(NOW, 3, run, [Freshness(kind, None, NOW, reaches)], None)
    return [problem.topic for problem in health.problems]


@pytest.mark.parametrize(
    ("kind", "period", "last_fresh_day"),
    [("sales", "day", 4), ("sales", "week", 16), ("sales", "month", 64), ("stock", "week", 10)],
)
def test_an_input_may_be_as_late_as_the_limit_and_no_later(kind, period, last_fresh_day):
    assert problems(kind, last_fresh_day, period) == []
    assert problems(kind, last_fresh_day + 1, period) == [f"stale_{kind}"]


def test_a_catalogue_never_goes_stale():
    assert problems("items", 900) == []


def test_a_service_that_has_stopped_is_noticed():
    assert problems(run_days=3.1) == ["stale_run"]
