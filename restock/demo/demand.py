"""What the made-up grocer's customers want, day by day."""

import numpy as np
import polars as pl
from dateutil.easter import easter
from numpy.typing import NDArray

from restock.demo import buyer
from restock.demo.chain import SHOPS, TRADE_CUSTOMERS
from restock.estimation.distributions.base import Flags

Array = NDArray[np.float64]

NEW_FOR_DAYS = 40
DEAD_FOR_DAYS = 220
HOLIDAYS = ("01-01", "12-25", "12-26")
EASTER_RUN_DAYS = 21
PRICE_ELASTICITY = -3


def on_sale(goods: pl.DataFrame, days: int) -> Flags:
    """Day × item: after a new item's launch, and before a dead one's last sale."""
    left = np.arange(days, 0, -1)[:, None]
    trait = goods["trait"].to_numpy()
    return np.where(
        trait == "new", left <= NEW_FOR_DAYS, (trait != "dead") | (left > DEAD_FOR_DAYS)
    ) & (trait != "unsold")


def discounts(goods: pl.DataFrame, dates: pl.Series) -> Array:
    """Day × item: the share taken off the price."""
    off = np.zeros((len(dates), len(goods)))
    for item, start, end, _, percent in buyer.promotions(dates[0], dates[-1]).rows():
        off[dates.is_between(start, end).to_numpy(), goods["item"].index_of(item)] = percent / 100
    return off


def shop_rates(goods: pl.DataFrame, dates: pl.Series) -> Array:
    """Day × shop × item: the mean demand of an average weekday, in its season and at its price."""
    year_angle = 2 * np.pi * dates.dt.ordinal_day().to_numpy()[:, None] / 365.25
    peak_angle = 2 * np.pi * (goods["peak_month"].to_numpy() - 0.5) / 12
    season = np.exp(goods["swing"].to_numpy() * np.cos(year_angle - peak_angle))
    growth = np.linspace(0.93, 1.0, len(dates))[:, None]
    rate = goods["rate"].to_numpy() * season * growth * on_sale(goods, len(dates))
    rate *= (1 - discounts(goods, dates)) ** PRICE_ELASTICITY
    rate[:, goods["trait"].to_numpy() == "easter"] *= _easter_run(dates)[:, None]
    return rate[:, None, :] * np.array([shop.size for shop in SHOPS])[:, None]


def shop_demand(goods: pl.DataFrame, dates: pl.Series, rng: np.random.Generator) -> Array:
    """Day × shop × item: units wanted, or kilograms for goods sold by weight."""
    weekly = np.array([shop.weekday_traffic for shop in SHOPS]).T[dates.dt.weekday() - 1]
    christmas_week = ((dates.dt.month() == 12) & dates.dt.day().is_between(18, 24)).to_numpy()
    weather = rng.gamma(80, 1 / 80, len(dates))
    traffic = weekly * (weather * (1 + 0.4 * christmas_week) * _is_workday(dates))[:, None]
    mean = shop_rates(goods, dates) * traffic[:, :, None]
    mean *= rng.gamma(12, 1 / 12, mean.shape)
    portions = rng.poisson(mean * 4)
    kilograms = rng.gamma(portions * 9, 1 / 36).round(3)
    return np.where(goods["trait"].to_numpy() == "weight", kilograms, rng.poisson(mean))


def trade_demand(goods: pl.DataFrame, dates: pl.Series, rng: np.random.Generator) -> Array:
    """Day × customer × item: whole packs of a usual basket, ordered on a rough rhythm."""
    demand = np.zeros((len(dates), len(TRADE_CUSTOMERS), len(goods)))
    open_days = np.flatnonzero((dates.dt.weekday() <= 5).to_numpy() & _is_workday(dates))
    for index, customer in enumerate(TRADE_CUSTOMERS):
        basket = (goods["trait"].to_numpy() == "trade") & (rng.random(len(goods)) < 0.45)
        gaps = rng.normal(1, 0.08, len(dates) // 5) * customer.cycle_days
        due = np.cumsum(gaps) - rng.uniform(0, customer.cycle_days / 2)
        days = open_days[np.searchsorted(open_days, due[due <= open_days[-1]])]
        packs = np.rint(rng.gamma(16, customer.size / 16, (len(days), len(goods))))
        demand[days, index] = packs * basket * goods["pack_size"].to_numpy()
    return demand


def _easter_run(dates: pl.Series) -> Array:
    """Rises to 1 on the eve of Easter, and is 0 for the rest of the year."""
    ahead = np.array([(easter(day.year) - day).days for day in dates])
    return np.where(ahead > 0, np.maximum(1 - (ahead - 1) / EASTER_RUN_DAYS, 0), 0)


def _is_workday(dates: pl.Series) -> Flags:
    return ~dates.dt.strftime("%m-%d").is_in(HOLIDAYS).to_numpy()
