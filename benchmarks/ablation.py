"""What each base forecast and each group of features earns: the change in cost without it.

The perceptron is fitted again each time, on every second night of each history. The first row
changes only the fit's random seed, and so shows how large a change may be chance.

Usage: RESTOCK_DATA=FOLDER python benchmarks/ablation.py [HISTORY...]
"""

import re
import sys
from collections import defaultdict
from dataclasses import replace
from unittest.mock import patch

import numpy as np
from histories import CASES, TARGET, cost, nights

from restock.estimation.censoring.restoring import restore
from restock.estimation.forecast import perceptron
from restock.estimation.forecast.base_forecasts import DEFAULT_WEIGHTS, REFERENCE
from restock.estimation.forecast.demand import Forecast
from restock.estimation.forecast.features import describe
from restock.estimation.forecast.learning import Learner
from restock.estimation.forecast.samples import training_samples
from restock.estimation.history.outliers import without_outliers

FEATURES = {
    "season": "season|change of season|years repeat",
    "promotion": "(recent |change of )?promotion( sd)?",
    "the item's other locations": "item's (level 1|last .*|scatter .*)|locations",
    "latest errors": "scatter .*|last error",
    "activity": "frequency|sales|silence|missed sales",
    "dispersion": "smoothness|volume|dispersion.*|level variance|past misses",
}


def without_features(samples, known, pattern):
    kept = {name: x for name, x in samples.features.items() if not re.fullmatch(pattern, name)}
    assert len(kept) < len(samples.features)
    return replace(samples, features=kept), known


def without_base_forecast(samples, known, name):
    """The reference level takes its place."""
    names, totals = list(DEFAULT_WEIGHTS), samples.totals.copy()
    totals[:, names.index(name)] = totals[:, names.index(REFERENCE)]
    base = replace(known.base, rates=known.base.rates | {name: known.base.rates[REFERENCE]})
    samples = replace(samples, totals=totals)
    return without_features(samples, replace(known, base=base), f"(item's )?{name}")


def costs(night):
    panel, window = restore(night.block.history()).panel, night.block.window
    learner = Learner.of(panel, 0)
    samples = training_samples(panel, learner, window)
    known = describe(without_outliers(panel), learner.at(panel.periods), window, window.max())

    def scored(samples, known):
        demand = Forecast(known, perceptron.train(samples), window.max()).over(window)
        return cost(demand.whole_quantile(TARGET) * panel.step, night.demand)

    yield "nothing", scored(samples, known)
    with patch.object(perceptron, "_SEED", 1):
        yield "another seed", scored(samples, known)
    yield "all features", scored(*without_features(samples, known, "(?!window).*"))
    for group, pattern in FEATURES.items():
        yield f"features: {group}", scored(*without_features(samples, known, pattern))
    for name in (name for name in DEFAULT_WEIGHTS if name != REFERENCE):
        yield name, scored(*without_base_forecast(samples, known, name))


if __name__ == "__main__":
    np.seterr(all="ignore")
    names = sys.argv[1:] or list(CASES)
    totals = defaultdict(lambda: np.zeros(len(names)))
    for column, history in enumerate(names):
        for night in nights(CASES[history], every=2):
            for part, amount in costs(night):
                totals[part][column] += amount
    whole = totals.pop("nothing")
    print(f"| Without | {' | '.join(names)} | Mean |")
    for part, amounts in totals.items():
        changes = amounts / whole - 1
        print(f"| {part} | {' | '.join(f'{x:+.1%}' for x in (*changes, changes.mean()))} |")
