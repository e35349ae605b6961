"""What a first sale means depends on what the business's earlier ones led to."""

import numpy as np
import pytest

pytestmark = pytest.mark.slow


def weekly_demand_after(shop, sales_of, others, own):
    advice = shop(sales_of(np.vstack([others, own]), "1w")).plan(lead_time="0d", review="4w")
    return advice["demand_mean"][-1] / 4


def test_a_first_sale_begins_a_run_among_launches_and_not_among_spares(shop, sales_of, random):
    age = np.arange(120) - random.integers(0, 110, (80, 1))
    launches, spares = random.poisson(2, age.shape) * (age >= 0), random.random(age.shape) < 0.03
    last_week = np.arange(120) == 119
    assert weekly_demand_after(shop, sales_of, launches, last_week * 1) > 0.6
    assert weekly_demand_after(shop, sales_of, spares, last_week * 1) < 0.15


def test_one_large_sale_long_ago_does_not_set_the_size_of_the_next(shop, sales_of, random):
    spares = (random.random((200, 150)) < 0.03) * (1 + random.poisson(2, (200, 150)))
    once = 12 * (np.arange(150) == 60)
    assert weekly_demand_after(shop, sales_of, spares, once) < 2 * 0.03 * 3
