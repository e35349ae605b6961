"""A seeded business whose true rates are known guards the forecast's accuracy and calibration."""

from dataclasses import replace

import numpy as np
import pytest

from restock.estimation import training
from restock.estimation.model import Estimator, Model

SERIES, WEEKS, WINDOW, ORIGINS = 160, 110, 3, 10


@pytest.fixture(scope="module")
def business(history_of):
    """Slow and fast lumpy items whose rates drift, with a shared season; and a model of them."""
    random, weeks = np.random.default_rng(0), WEEKS + WINDOW * ORIGINS
    drift = random.normal(0, random.uniform(0.01, 0.1, (SERIES, 1)), (SERIES, weeks)).cumsum(axis=1)
    season = 0.4 * np.sin(2 * np.pi * np.arange(weeks) / 52.18)
    rate = random.lognormal(1.5, 1.2, (SERIES, 1)) * np.exp(drift + season)
    lumps = random.uniform(0.1, 2, (SERIES, 1))
    history = history_of(random.poisson(random.gamma(rate / lumps, lumps)), "week")
    model = training.fit(history.until(WEEKS), np.full(SERIES, WINDOW), np.full(SERIES, 0.95)).model
    return history, rate, model


def windows(history, model, method="forecast"):
    """Each later window's start, forecast and demand, in units."""
    window = np.full(SERIES, WINDOW)
    for start in range(WEEKS, history.panel.periods, WINDOW):
        past = history.until(start)
        assert (past.panel.step == 1).all()
        forecast = Estimator(past, model, window, WINDOW).forecast(method).over(window)
        yield start, forecast, history.panel.realised(start, window)


def cost(history, model, method="forecast"):
    gaps = np.array([f.whole_quantile(0.95) - d for _, f, d in windows(history, model, method)])
    return np.maximum(0.05 * gaps, -0.95 * gaps).sum()


def test_the_mean_is_near_the_true_rate_and_unbiased(business):
    history, rate, model = business
    pairs = [(f.mean(), rate[:, s : s + WINDOW].sum(axis=1)) for s, f, _ in windows(history, model)]
    mean, true = np.concatenate(pairs, axis=1)
    assert mean.sum() / true.sum() == pytest.approx(1, abs=0.03)
    assert np.abs(mean - true).sum() / true.sum() < 0.145


@pytest.mark.parametrize(("target", "tolerance"), [(0.5, 0.05), (0.8, 0.035), (0.95, 0.015)])
def test_levels_cover_as_often_as_they_promise(business, target, tolerance):
    history, _, model = business
    promised, covered = [], []
    for _, forecast, demand in windows(history, model):
        level = forecast.whole_quantile(target)
        promised.append(forecast.cdf(level))
        covered.append(demand <= level)
    assert np.mean(covered) == pytest.approx(np.mean(promised), abs=tolerance)


def test_levels_cost_far_less_than_the_textbook_rule(business):
    history, _, model = business
    assert cost(history, model) < 0.55 * cost(history, model, "textbook")


def test_stored_weights_are_found_by_name(business):
    history, _, model = business
    perceptron = model.perceptron
    order = np.r_[0, len(perceptron.features) : 0 : -1]
    shuffled = replace(
        perceptron,
        features=perceptron.features[::-1],
        heads=perceptron.heads[::-1],
        bounds=perceptron.bounds[::-1],
        inner=perceptron.inner[order],
        outer=np.vstack([perceptron.outer[order], perceptron.outer[len(order) :]])[:, ::-1],
    )
    stored = Model.from_json(replace(model, perceptron=shuffled).to_json())
    before, after = (next(windows(history, each))[1] for each in (model, stored))
    assert after.mean() == pytest.approx(before.mean())
    assert after.var() == pytest.approx(before.var())


def test_a_model_is_compared_only_on_windows_that_it_never_saw(business):
    history, _, model = business

    def loss(weeks):
        past = history.until(weeks)
        past = training._only(past, np.arange(SERIES) < 16)
        incumbent = training.Incumbent(model, past, WEEKS)
        return training.fit(past, np.full(16, WINDOW), np.full(16, 0.95), (), incumbent).loss

    assert loss(WEEKS + WINDOW - 1) is None
    assert loss(WEEKS + WINDOW) > 0
