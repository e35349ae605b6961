"""Score the cyclic method on simulated trade customers.

    python benchmarks/trade_customers.py

A business's model is fitted once, on a year, and then sets a 95% level over
14 days on every third day of the next 120, from the sales up to that day.
"""

import time
from collections import Counter
from typing import NamedTuple

import numpy as np
from threadpoolctl import threadpool_limits

from restock.estimation import training
from restock.estimation.cyclic.rhythms import Rhythms
from restock.estimation.history.calendar import Calendar
from restock.estimation.history.panel import Panel, Series
from restock.estimation.history.record import History
from restock.estimation.history.sales import Sales
from restock.estimation.history.trading import find_trading
from restock.estimation.model import Estimator

FIRST_DAY, YEAR, DAYS, WINDOW, TARGET = 19_000, 365, 500, 14, 0.95


class Case(NamedTuple):
    businesses: int
    items: int
    walk_in: float = 0
    gap_sd: float = 1
    lot_sd: float = 0
    skip: float = 0
    leave: float = 0


CASES = {
    "twelve customers, 50 every 28 ± 1 days": Case(8, 1),
    "the same, and 5 walk-in units a day": Case(8, 1, 5),
    "the same, and 40 walk-in units a day": Case(1, 50, 40),
    "28 ± 4 days, lots of 50 ± 12, 10% skipped": Case(1, 50, 5, gap_sd=4, lot_sd=12, skip=0.1),
    "4% leave at each order, and are replaced": Case(1, 50, 5, leave=0.04),
}


def simulate(case, random):
    """Rows of day, customer and quantity."""
    rows = [(day, -1, n) for day, n in enumerate(random.poisson(case.walk_in, DAYS)) if n]
    for customer in range(12):
        day = random.integers(28)
        while day < DAYS:
            if random.random() >= case.skip:
                rows.append((day, customer, max(round(random.normal(50, case.lot_sd)), 1)))
            day += max(round(random.normal(28, case.gap_sd)), 1)
            if random.random() < case.leave:
                customer, day = customer + 12, day + random.integers(56)
    return np.array(rows).T


def history_of(series, day, customer, quantity, days):
    series, day, customer, quantity = (x[day < days] for x in (series, day, customer, quantity))
    count = series.max() + 1
    sales = Sales(series, day + FIRST_DAY, 0 * day, customer, 0 * day - 1, quantity * 1.0)
    trading = find_trading(Calendar("day", FIRST_DAY), np.bincount(day, minlength=days)[None] * 1.0)
    names = Series(np.arange(count), np.zeros(count, int), np.full(count, -1))
    return History(Panel.of(names, trading, sales, (day[:0], day[:0]), 0), sales)


def score(case):
    spare, picked = {"auto": [], "forecast": []}, Counter()
    window, target = np.full(case.items, WINDOW), np.full(case.items, TARGET)
    for seed in range(case.businesses):
        random = np.random.default_rng(seed)
        items = [simulate(case, random) for _ in range(case.items)]
        series = np.repeat(np.arange(case.items), [item.shape[1] for item in items])
        _, day, _, quantity = rows = series, *np.hstack(items)
        model = training.fit(history_of(*rows, YEAR), window, target).model
        for origin in range(YEAR, YEAR + 120, 3):
            history = history_of(*rows, origin)
            estimator = Estimator(history, model, window, 1)
            demand = np.bincount(series, quantity * (day >= origin) * (day < origin + WINDOW))
            for method, gaps in spare.items():
                estimate = estimator.estimate(np.full(case.items, method))
                level = estimate.forecast.over(WINDOW).whole_quantile(TARGET) * history.panel.step
                gaps.extend(level - demand)
                picked.update(estimate.method)
    figures = [
        f"{method} {np.maximum(gaps, 0).mean():.0f} spare, {np.mean(np.array(gaps) >= 0):.1%}"
        for method, gaps in spare.items()
    ]
    return f"{'; '.join(figures)}; cyclic picked {picked['cyclic'] / len(spare['auto']):.0%}"


def at_random(orders_a_year, series=500, customers=40):
    random = np.random.default_rng(0)
    rows = int(series * customers * orders_a_year)
    columns = (random.integers(top, size=rows) for top in (series, YEAR, customers))
    history = history_of(*columns, np.ones(rows), YEAR)
    started = time.process_time()
    share = len(Rhythms.of(history).last.series) / (series * customers)
    seconds = (time.process_time() - started) / rows * 1e6
    return f"{share:.2%} taken for a rhythm, {seconds:.2f} CPU-seconds a million rows"


if __name__ == "__main__":
    with threadpool_limits(1):
        for name, case in CASES.items():
            print(f"{name}: {score(case)}", flush=True)
        for orders in (1, 5, 12, 50, 150):
            print(f"{orders} orders a year at random: {at_random(orders)}")
