"""A grocer whose leaflets multiply demand by 2.5, halve it the week after, and rob the rest."""

from dataclasses import replace

import numpy as np
import polars as pl
import pytest

from restock.evaluation.origins import look_back, origins
from restock.flows.records import read_inputs
from restock.settings import Settings

pytestmark = pytest.mark.slow
BASE, UPLIFT, DIP = 12, 2.5, 0.6


@pytest.fixture(scope="module")
def grocer(days, shared_shop):
    time, random = days("2025-06-29", 560), np.random.default_rng(1)
    weeks = {f"jam {n}": -7 * random.choice(np.arange(5, 78, 3), 7, False) for n in range(8)}
    weeks |= {"jam 0": [*weeks["jam 0"], 1], "first": [1], "jam 1": [*weeks["jam 1"], -6]}
    rates, rows = {}, []
    for item, starts in weeks.items():
        on, after = (np.any([time.between(s + n, s + n + 6) for s in starts], 0) for n in (0, 7))
        rates[item] = BASE * np.where(on, UPLIFT, np.where(after, DIP, 1))
        rows += [(item, time.date(s), time.date(s + 6), "leaflet", 0.25, None) for s in starts]
    cut = time.between(-20, -8)
    rates |= {"stated": BASE, "shut": BASE, "cut": np.where(cut, 4 * BASE, BASE)}
    rows += [
        (i, time.date(1), time.date(7), "fair", None, x) for i, x in (("stated", 1), ("shut", -1))
    ]
    columns = ["item", "start", "end", "kind", "discount", "uplift"]
    promotions = pl.DataFrame(rows, columns, orient="row", infer_schema_length=None)
    shared_shop.load(time.sales(rates, {"cut": np.where(cut, 7.0, 10.0)}), promotions=promotions)
    advice = shared_shop.plan(lead_time="0d", review="1w")
    return shared_shop, {row["item"]: row for row in advice.to_dicts()}


@pytest.mark.parametrize(
    ("item", "factor", "error"),
    [
        ("jam 0", UPLIFT, 0.1),
        ("first", UPLIFT, 0.15),
        ("jam 1", DIP, 0.15),
        ("jam 2", 1, 0.1),
        ("stated", 2, 0.1),
        ("cut", 1, 0.15),
    ],
)
def test_next_weeks_demand_follows_the_plan(grocer, item, factor, error):
    assert grocer[1][item]["demand_mean"] == pytest.approx(7 * BASE * factor, rel=error)


def test_an_uplift_of_minus_everything_is_a_closure(grocer):
    assert grocer[1]["shut"]["order_up_to"] == 0


def test_buying_for_a_promotion_has_a_wider_spread_and_says_so(grocer):
    line, plain = grocer[1]["jam 0"], grocer[1]["jam 2"]
    assert line["demand_sd"] ** 2 / line["demand_mean"] > 1.2 * plain["demand_sd"] ** 2 / 84
    assert (line["flags"], plain["flags"]) == ("promotion", None)
    assert "for promotions" in line["reason"]


def test_the_intervals_hold_the_true_effects(grocer):
    query = """
        SELECT effect, uplift_low, uplift_high FROM promotion_effects
        WHERE scope = 'business' AND coalesce(kind, 'leaflet') = 'leaflet'
    """
    found = {effect: ends for effect, *ends in grocer[0].sql(query).rows()}
    for effect, true in {"promotion": UPLIFT - 1, "dip": DIP - 1}.items():
        low, high = found[effect]
        assert low - 0.05 < true < high + 0.05
        assert high - low < 1


def test_a_promotion_takes_sales_from_its_category_alone(shop, sales_of, random):
    on = np.r_[random.random(90) < 0.25, True]
    rates = np.vstack([np.where(on, 300, 100), *[np.where(on, 60, 100)] * 2, *[100 + 0 * on] * 3])
    sales = sales_of(random.poisson(rates[:, :-1]), "1w", names=[*"ABCXYZ"])
    starts = sales["date"].min() + pl.duration(weeks=pl.Series(np.flatnonzero(on)))
    promotions = pl.select(item=pl.lit("A"), start=starts, end=starts + pl.duration(days=6))
    items = {"item": [*"ABCXYZ"], "category": ["tea"] * 3 + ["soap"] * 3}
    advice = shop(sales, promotions=promotions, items=items).plan(lead_time="0d", review="1w")
    assert advice["demand_mean"].to_list() == pytest.approx(rates[:, -1], rel=0.15)


def test_a_backtest_knows_a_promotions_plan_and_nothing_of_its_outcome(shop, sales_of, random):
    """From week 20 on, the sales and the prices paid are changed, and then the plan."""
    on = np.arange(24) % 5 == 0
    sales = sales_of(random.poisson(np.where(on, 90, 30), (4, 24)), "1w").with_columns(price=5.0)
    weeks = sales["date"].unique().sort()
    plan = pl.DataFrame({"start": weeks.filter(on)})
    plan = plan.with_columns(end=pl.col("start") + pl.duration(days=6))
    later = pl.when(pl.col("date") >= weeks[20]).then(0.2).otherwise(1)
    changed = sales.with_columns(pl.col("quantity") / later, pl.col("price") * later)

    def levels_for_week_20(rows, promotions):
        inputs = read_inputs(shop(rows, promotions=promotions).con, Settings())
        night = next(origins(replace(look_back(inputs), starts=[20]))).standalone
        return (night.levels.base * night.step).tolist(), night.block.lines["price"].to_list()

    levels, prices = levels_for_week_20(sales, plan)
    assert levels_for_week_20(changed, plan) == (levels, prices)
    assert max(levels_for_week_20(sales, plan.head(4))[0]) < 0.75 * min(levels)


@pytest.mark.parametrize("scope", [{"item": ["latte"]}, {"category": ["Hot"]}])
def test_a_kits_promotion_buys_its_components(shop, sales_of, scope):
    """Lattes take three quarters of the milk, and will sell twice as well."""
    sales = sales_of(np.repeat([[300], [100]], 20, axis=1), "1w", names=["latte", "milk"])
    store = shop(
        sales,
        items={"item": ["latte", "milk"], "category": ["hot", "dairy"]},
        components={"item": ["latte"], "component": ["milk"]},
        promotions=scope | {"start": ["2022-05-23"], "end": ["2022-05-29"], "uplift": ["100%"]},
    )
    assert store.plan(lead_time="0d")["demand_mean"][1] == pytest.approx(700, rel=0.02)
