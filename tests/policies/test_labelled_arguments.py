import inspect

import numpy as np
import pandas as pd
import polars as pl
import pytest
from scipy import stats

from restock import estimation, policies
from restock.errors import InputError
from restock.estimation import customer_total, cyclic_demand, sample_total
from restock.policies import BaseStock, newsvendor, observed_service, pooling, simulate

AB, BA = pd.Series({"a": 10.0, "b": 30.0}), pd.Series({"b": 1.0, "a": 4.0})
HISTORY = pd.DataFrame({"a": [12, 9, 15, 11, 8], "b": [100, 120, 90, 110, 95]})
DATED = HISTORY.set_axis(pd.date_range("2024-01-01", periods=5))
CORRELATION = pd.DataFrame([[1, 0.5], [0.5, 1]], index=["a", "b"], columns=["a", "b"])
SHARES = pd.Series([1, 1, 2, 6]).value_counts(normalize=True)


def test_every_model_reads_labels():
    public = [getattr(one, name) for one in (estimation, policies) for name in one.__all__]
    models = [thing for thing in public if inspect.isfunction(thing)]
    assert models
    assert [model for model in models if not hasattr(model, "__wrapped__")] == []


@pytest.mark.parametrize(
    "call",
    [
        lambda other: policies.eoq(AB, order_cost=50, holding_cost=other),
        lambda other: newsvendor(stats.poisson(AB), overage=other, underage=9),
        lambda other: newsvendor(stats.norm(AB, scale=other), overage=1, underage=9),
        lambda other: newsvendor(sample_total(HISTORY, count=2), overage=other, underage=9),
        lambda other: cyclic_demand(AB, cycles=other, horizon=3),
        lambda other: observed_service(DATED, stock=other),
        lambda other: pooling(other, correlation=CORRELATION, service_level=0.9),
        lambda other: pooling([1, 2], correlation=CORRELATION[other.index], service_level=0.9),
        lambda other: pooling(DATED.T, overage=other, underage=9),
        lambda other: policies.lot_sizes(AB, order_cost=other, holding_cost=1),
    ],
)
def test_labels_in_another_order_are_refused_and_the_remedies_work(call):
    with pytest.raises(InputError, match=r"(?s)labels of .* differ.*reindex"):
        call(BA)
    assert call(BA.reindex(AB.index))


@pytest.mark.parametrize(
    "frame", [HISTORY, DATED, DATED.T, DATED.to_period("D"), pl.from_pandas(HISTORY)]
)
def test_a_frame_of_history_gives_one_answer_an_item(frame):
    assert sample_total(frame, count=4).mean() == pytest.approx([44, 412])
    assert observed_service(frame, stock=[11, 110]).service_level == pytest.approx([0.6, 0.8])


def test_a_frame_that_may_lie_either_way_is_refused():
    with pytest.raises(InputError, match="either may hold the items"):
        sample_total(HISTORY.T, count=4)


def test_value_counts_are_a_distribution():
    assert customer_total(SHARES, customers=2).mean() == pytest.approx(5)
    assert customer_total([SHARES, SHARES]).mean() == pytest.approx(5)
    assert newsvendor(SHARES, overage=BA, underage=9).quantity.tolist() == [6, 2]
    assert set(simulate(BaseStock(6), SHARES, periods=200).path.demand) == {1, 2, 6}


@pytest.mark.parametrize("series", [SHARES.rename(None), pd.Series([1, 1, 2]).value_counts()])
def test_a_series_that_may_be_a_distribution_or_a_list_is_refused(series):
    with pytest.raises(InputError, match="to_list"):
        simulate(BaseStock(6), series)


def test_a_series_of_sales_is_replayed_even_if_one_unit_sold():
    assert simulate(BaseStock(6), pd.Series([0, 1.0, 0])).path.demand.tolist() == [0, 1, 0]


def test_values_by_stage_may_be_series_in_any_order():
    plan = policies.network_lot_sizes(
        pd.DataFrame({"shop": [10, 40]}),
        order_costs=pd.Series({"depot": 120, "shop": 30}),
        holding_costs=pd.Series({"shop": 2, "depot": 1}),
        unit_costs=pd.Series({"shop": 0}),
        arcs=[("depot", "shop")],
    )
    assert plan.cost == pytest.approx(120 + 2 * 30 + 40)
    assert plan.on_hand == {"depot": [40, 0], "shop": [0, 0]}
    assert policies.echelon_stock(AB, in_transit=BA).position == {"a": 45, "b": 31}


@pytest.mark.parametrize(
    ("variable", "frozen"),
    [
        (stats.Normal(mu=20, sigma=4), stats.norm(20, 4)),
        (stats.Uniform(a=2, b=9), stats.uniform(2, 7)),
        (3 * stats.make_distribution(stats.gamma)(a=[2, 5]), stats.gamma([2, 5], scale=3)),
        (stats.Binomial(n=[10, 400], p=0.3), stats.binom([10, 400], 0.3)),
    ],
)
def test_scipys_random_variables_agree_with_its_frozen_distributions(variable, frozen):
    new, old = (
        newsvendor(distribution, overage=1, underage=4) for distribution in (variable, frozen)
    )
    assert np.array([new.quantity, new.cost]) == pytest.approx(np.array([old.quantity, old.cost]))


def test_a_result_prints_no_private_class():
    assert repr(sample_total([1, 2, 4, 5], count=2)).startswith("Distribution(mean=6.")
