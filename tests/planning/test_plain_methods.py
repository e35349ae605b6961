import numpy as np
import polars as pl
import pytest
from scipy import stats

pytestmark = pytest.mark.slow

ITEMS = 1500


@pytest.fixture
def young_shop(shop, sales_of, random):
    """Eight weeks of weekly sales, and each item's true weekly mean and deviation."""
    mean = random.uniform(60, 400, ITEMS)
    sd = mean * random.uniform(0.1, 0.3, ITEMS)
    weeks = np.rint(random.normal(mean, sd, (8, ITEMS))).clip(1).T
    return shop(sales_of(weeks, "1w")), mean, sd


def test_moments_keep_their_promise_on_eight_weeks_of_history(young_shop):
    store, mean, sd = young_shop

    def weeks(count):
        return stats.norm(count * mean, sd * np.sqrt(count))

    def level(**settings):
        return store.plan(method="moments", **settings)["order_up_to"].to_numpy() + 0.5

    assert 0.94 <= weeks(4).cdf(level(lead_time="3w")).mean() <= 0.965
    assert set(store.sql("FROM customer_moments")["rule"]) == {"student"}
    top = level(lead_time="7d:0.9,42d:0.1", service_level=0.97)
    assert 0.96 <= (0.9 * weeks(2).cdf(top) + 0.1 * weeks(7).cdf(top)).mean() <= 0.98

    def short(count, stock):
        z = (stock - count * mean) / (sd * np.sqrt(count))
        return sd * np.sqrt(count) * (stats.norm.pdf(z) - z * stats.norm.sf(z))

    for lead in (3, 8):
        top = level(lead_time=f"{lead}w", fill_rate="95%") - 0.5
        assert 0.94 <= 1 - (short(lead + 1, top) - short(lead, top)).sum() / mean.sum() <= 0.965


def test_the_textbook_rule_is_mean_plus_z_sd_root_window(shop, sales_of, random):
    demand = random.poisson(9, (5, 90))
    advice = shop(sales_of(demand)).plan(method="textbook")
    expected = (
        14 * demand.mean(axis=1) + stats.norm.ppf(0.95) * demand.std(axis=1, ddof=1) * 14**0.5
    )
    assert advice["order_up_to"].to_list() == np.ceil(expected).tolist()


def test_a_purchase_is_one_customers_day_net_of_returns(shop):
    rows = [
        (1, "ann", 4),
        (1, "ann", 2),
        (1, "bo", 3),
        (2, "bo", 900),
        (2, "bo", -900),
        (4, "cy", 9),
    ]
    sales = pl.DataFrame(rows, ["day", "customer", "quantity"], orient="row")
    store = shop(
        sales.select("customer", "quantity", date=pl.date(2024, 1, "day"), item=pl.lit("A"))
    )
    assert store.plan(method="moments")["demand_mean"][0] == pytest.approx(14 * 18 / 4)
    moments = store.sql(
        "SELECT customers, purchases, purchase_mean, purchase_sd FROM customer_moments"
    )
    assert moments.rows() == [(3, 3, 6, 3)]
