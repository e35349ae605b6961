"""A depot and ten shops, simulated day by day: restock's plan against its rivals.

    python benchmarks/depot.py [CASE...] [--method moments]

restock learns each item from two years of sales, and every week's transfers and purchase come
from the code of the nightly run. The rivals are fixed levels, simulated by separate code on the
same demand. `alone` plans every location on its own by restock's single-location rule. `search`
knows the true demand, and tries shop and depot levels for the least stock that meets the target.
"""

import argparse
from datetime import date, timedelta
from typing import NamedTuple

import numpy as np
import polars as pl
from numba import njit
from scipy import stats

from restock.flows.records import read_inputs
from restock.flows.retrain import model_for
from restock.planning.blocks.solving import standalone_targets
from restock.planning.network.depots import link
from restock.planning.network.orders import decide_orders
from restock.policies.nightly.projection import ScheduledReceipts
from restock.settings import ReadOptions, Settings
from restock.warehouse import database, loading

TARGET, ITEMS, HISTORY, WEEKS, WARM_UP = 0.95, 40, 730, 110, 10
SHOP_SIZES = np.linspace(0.4, 1.6, 10)


class Case(NamedTuple):
    """`rate` is a middling shop's daily demand. Times are in days."""

    rate: float
    dispersion: float = 1.0
    unmet: str = "backorder"
    purchase: int = 13
    transfer: int = 2
    shipping: int = 7


CASES = {
    "fast": Case(10, 2),
    "slow": Case(0.15),
    "lost": Case(10, 2, "lost"),
    "far": Case(4, 2, purchase=41),
    "daily": Case(4, 2, shipping=1, transfer=1),
}


def distribution(case, days):
    mean, odds = case.rate * SHOP_SIZES * days, max(case.dispersion - 1, 1e-6)
    return stats.nbinom(mean / odds, 1 / (1 + odds))


def learn(case, sales, method):
    """The block of a real run on these sales. The depot is each item's first line."""
    day, item, shop = np.indices(sales.shape).reshape(3, -1)
    shops = [f"shop {number}" for number in range(10)]
    files = {
        "sales": {
            "date": np.datetime64(date(2024, 1, 1) - timedelta(HISTORY)) + day,
            "item": item.astype(str),
            "location": np.array(shops)[shop],
            "quantity": sales.ravel(),
        },
        "locations": {
            "location": ["depot", *shops],
            "supplied_by": [None, *["depot"] * 10],
            "lead_time": [f"{case.purchase}d", *[f"{case.transfer}d"] * 10],
        },
    }
    con = database.memory()
    for kind, columns in files.items():
        loading.load(con, kind, [pl.DataFrame(columns)], ReadOptions())
    inputs = read_inputs(con, Settings.parse({"unmet": case.unmet, "method": method}))
    model = model_for(con, inputs, lambda *_: None)[1]
    review = pl.when(supply="buy").then(7.0).otherwise(float(case.shipping))
    lines = inputs.lines.with_columns(on_hand=0.0, backorders=0.0, review_days=review)
    block = inputs.block(lines.sort(pl.col("item").cast(int), "location"))
    return standalone_targets(block, model), model


def play_plan(case, alone, model, demand):
    """Each shop's service level and the mean units on hand, under restock's orders."""
    targets, chain = link(alone, model.seasons)
    stock = chain.echelons.level[: ITEMS * 11].reshape(ITEMS, 11).copy()
    arrivals = np.zeros((len(demand) + case.purchase + 1, ITEMS, 11))
    short, held = np.zeros(demand.shape, bool), np.zeros(len(demand))
    for day, wanted in enumerate(demand):
        if day % case.shipping == 0:
            coming = arrivals[day : day + case.purchase + 1].reshape(-1, ITEMS * 11).T
            line, wait = np.nonzero(coming)
            sure = np.ones((len(line), 1))
            steps = coming[line, wait] / targets.step[line]
            due = ScheduledReceipts(line, steps, wait[:, None] * sure, sure, sure[:, 0] > 0)
            counted = targets.with_lines(targets.block.lines.with_columns(on_hand=stock.ravel()))
            sent = decide_orders(counted, chain, due).dispatch.sent[chain.tree.node]
            sent = sent.reshape(ITEMS, 11)
            stock[:, 0] -= sent[:, 1:].sum(axis=1)
            assert (stock[:, 0] >= 0).all(), "a depot shipped more than it held"
            arrivals[day + case.transfer, :, 1:] += sent[:, 1:]
            arrivals[day + case.purchase, :, 0] += sent[:, 0] * (day % 7 == 0)
        stock += arrivals[day]
        stock[:, 1:] -= wanted
        short[day], held[day] = stock[:, 1:] < 0, np.maximum(stock, 0).sum() / ITEMS
        stock = np.maximum(stock, 0) if case.unmet == "lost" else stock
    return score(case, short, held)


@njit(cache=True)
def play_levels(demand, levels, totals, needed, purchase, transfer, shipping, lost):
    """Shops order up to `levels`, and each item's depot up to `totals` for the whole network.

    A short depot withholds, unit by unit, the one least likely to be `needed`.
    """
    days, items, shops = demand.shape
    short, held = np.zeros(demand.shape, np.bool_), np.zeros(days)
    for item in range(items):
        stock, position, depot, bought = levels[item].copy(), levels[item].copy(), 0, 0
        arrivals = np.zeros((days + purchase + 1, shops + 1), np.int64)
        for day in range(days):
            if day % shipping == 0:
                after = levels[item].copy()
                for _ in range((after - position).sum() - depot):
                    best, least = 0, 2.0
                    for shop in range(shops):
                        chance = needed[shop, after[shop] - 1] if after[shop] > 0 else 1.0
                        if after[shop] > position[shop] and chance < least:
                            best, least = shop, chance
                    after[best] -= 1
                arrivals[day + transfer, :shops] += after - position
                depot, position = depot - (after - position).sum(), after
            if day % 7 == 0:
                arrivals[day + purchase, shops] = max(
                    totals[item] - position.sum() - depot - bought, 0
                )
                bought += arrivals[day + purchase, shops]
            depot, bought = depot + arrivals[day, shops], bought - arrivals[day, shops]
            for shop in range(shops):
                stock[shop] += arrivals[day, shop]
                wanted = demand[day, item, shop]
                short[day, item, shop] = wanted > stock[shop]
                taken = min(wanted, stock[shop]) if lost else wanted
                stock[shop], position[shop] = stock[shop] - taken, position[shop] - taken
                held[day] += max(stock[shop], 0) / items
            held[day] += depot / items
    return short, held


def score(case, short, held):
    start = WARM_UP * 7 + case.transfer
    cycles = short[start : start + (WEEKS - WARM_UP - 1) * 7].reshape(-1, case.shipping, ITEMS, 10)
    return 1 - cycles.any(axis=1).mean(axis=(0, 1)), held[start:].mean()


def rival(case, demand):
    window = distribution(case, case.transfer + case.shipping)
    needed = window.sf(np.arange(int(window.ppf(1 - 1e-9).max()) + 99)[:, None]).T.copy()
    times = case.purchase, case.transfer, case.shipping, case.unmet == "lost"

    def play(levels, totals):
        levels, totals = np.broadcast_to(levels, (ITEMS, 10)), np.broadcast_to(totals, ITEMS)
        played = play_levels(demand, levels.astype(int), totals.astype(int), needed, *times)
        return score(case, *played)

    return play, window


def each_alone(case, alone, play):
    """Shops as if the depot never failed, and the depot to fill their orders as often as that."""
    levels = (alone.levels.base * alone.step).reshape(ITEMS, 11)[:, 1:]
    total = alone.cycle.forecast.over(last_shipment(case))
    mean = (total.mean() * alone.step).reshape(ITEMS, 11).sum(axis=1)
    variance = (total.var() * alone.step**2).reshape(ITEMS, 11).sum(axis=1)
    depot = np.ceil(mean + stats.norm.ppf(TARGET) * np.sqrt(variance))
    return play(levels, levels.sum(axis=1) + depot)


def last_shipment(case):
    """The last day on which a purchase supplies the shops, before the next one is counted in."""
    return (case.purchase + 7) // case.shipping * case.shipping


def search(case, play, window):
    """For each set of shop levels, bisect for the least network level; keep the least stock."""

    def meets(played):
        return played[0].min() >= TARGET

    best = (None, np.inf)
    fractiles = (0.952, 0.96, 0.97, 0.98, 0.99, 0.995, 0.999, 0.9999)
    for levels in np.unique([window.ppf(share) for share in fractiles], axis=0):
        drawn = distribution(case, last_shipment(case))
        low = int(window.mean().sum() + drawn.mean().sum())
        high = int(levels.sum() + drawn.mean().sum() + 4 * np.sqrt(drawn.var().sum()))
        while high - low > 1:
            middle = (low + high) // 2
            low, high = (low, middle) if meets(play(levels, middle)) else (middle, high)
        found = play(levels, high)
        best = min(best, found, key=lambda pair: pair[1]) if meets(found) else best
    return best


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("cases", nargs="*", metavar="CASE", help=", ".join(CASES))
    parser.add_argument("--method", default="auto")
    arguments = parser.parse_args()
    print("case    plan    service  worst shop  units on hand  against search")
    for name in arguments.cases or CASES:
        case, rng = CASES[name], np.random.default_rng(1)
        days = distribution(case, 1).rvs((HISTORY + WEEKS * 7, ITEMS, 10), random_state=rng)
        alone, model = learn(case, days[:HISTORY], arguments.method)
        play, window = rival(case, days[HISTORY:])
        found = {
            "restock": play_plan(case, alone, model, days[HISTORY:]),
            "alone": each_alone(case, alone, play),
            "search": search(case, play, window),
        }
        for plan, (service, held) in found.items():
            print(
                f"{name:8}{plan:8}{service.mean():7.1%}{service.min():12.1%}{held:15.1f}"
                f"{held / found['search'][1] - 1:+16.1%}",
                flush=True,
            )


if __name__ == "__main__":
    main()
