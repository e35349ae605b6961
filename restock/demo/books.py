"""Play two years of trading under a buyer's rule of thumb.

Sales, stock-outs, purchase orders and the closing stock then agree with one another.
"""

from dataclasses import dataclass

import numpy as np
import polars as pl

from restock.demo import demand
from restock.demo.chain import SHOPS, SUPPLIERS, UNRELIABLE, Supplier
from restock.demo.demand import Array

SHOP_COVER_DAYS = 11
DEPOT_SAFETY_DAYS = 7
# The buyer has left the last few days' ordering to restock.
UNORDERED_DAYS = 5


@dataclass
class Purchase:
    """One order to a supplier. Days count from the start of the history."""

    supplier: Supplier
    ordered: int
    arrives: int
    quantities: Array


class Books:
    """The chain's books. Arrays are day × shop (or customer) × item."""

    def __init__(self, goods: pl.DataFrame, dates: pl.Series, rng: np.random.Generator) -> None:
        self.goods, self.dates, self._rng = goods, dates, rng
        self.shop_sales = demand.shop_demand(goods, dates, rng)
        self.trade_sales = demand.trade_demand(goods, dates, rng)
        self.purchases: list[Purchase] = []
        self.shop_ran_out = np.zeros(self.shop_sales.shape, bool)
        self.depot_ran_out = np.zeros((len(dates), len(goods)), bool)

        self._stocked = goods["trait"].to_numpy() != "fresh"
        self._pack = goods["pack_size"].to_numpy()
        self._listed = np.maximum.accumulate(demand.on_sale(goods, len(dates))) & self._stocked
        self._shop_rates = demand.shop_rates(goods, dates) * self._stocked
        self._trade_rate = self.trade_sales.sum(axis=1).mean(axis=0)
        self.shop_stock = self._shelf_level(0)
        self.depot_stock = np.ceil(self._chain_rate(0) * 35)
        for day, weekday in enumerate(dates.dt.weekday() - 1):
            self._trade(day, weekday)

    def _trade(self, day: int, weekday: int) -> None:
        for purchase in self.purchases:
            if purchase.arrives == day:
                self.depot_stock += purchase.quantities
        self._serve_trade(day)
        self._top_up_shops(day)
        self._serve_shoppers(day)
        for supplier in SUPPLIERS:
            if weekday == supplier.usual_weekday and day < len(self.dates) - UNORDERED_DAYS:
                self._buy(day, supplier)

    def _serve_trade(self, day: int) -> None:
        for wanted in self.trade_sales[day]:
            self.depot_ran_out[day] |= wanted > self.depot_stock
            np.minimum(wanted, self.depot_stock, out=wanted)
            self.depot_stock -= wanted

    def _top_up_shops(self, day: int) -> None:
        levels = self._shelf_level(day)
        for shop in range(len(SHOPS)):
            if (len(self.dates) - day) % 7 == 6 - shop:
                wanted = np.ceil(levels[shop] - self.shop_stock[shop]).clip(0)
                sent = np.minimum(wanted, self.depot_stock)
                self.shop_stock[shop] += sent
                self.depot_stock -= sent

    def _serve_shoppers(self, day: int) -> None:
        wanted = self.shop_sales[day]
        np.minimum(wanted, self.shop_stock, out=wanted, where=self._stocked)
        self.shop_stock = (self.shop_stock - wanted * self._stocked).round(3)
        self.shop_ran_out[day] = (self.shop_stock == 0) & (self._shop_rates[day] > 0)

    def _buy(self, day: int, supplier: Supplier) -> None:
        due = sum(order.quantities for order in self.purchases if order.arrives > day)
        landing = min(day + supplier.quoted_days + 7, len(self.dates) - 1)
        rate = np.maximum(self._chain_rate(day), self._chain_rate(landing))
        level = rate * (supplier.quoted_days + 7 + DEPOT_SAFETY_DAYS)
        packs = np.ceil((level - self.depot_stock - due).clip(0) / self._pack)
        quantities = packs * self._pack * (self.goods["supplier"].to_numpy() == supplier.name)
        self.purchases.append(Purchase(supplier, day, self._arrival(day, supplier), quantities))

    def _arrival(self, day: int, supplier: Supplier) -> int:
        """Of the orders due by the last day, exactly one is still out."""
        last, promised = len(self.dates) - 1, day + supplier.quoted_days
        if supplier is UNRELIABLE and last - 10 < promised <= last - 3:
            return last + 1
        late = self._rng.random() < supplier.late_share
        arrives = promised + late * int(self._rng.integers(1, supplier.late_days + 1))
        return min(arrives, last) if promised <= last else arrives

    def _shelf_level(self, day: int) -> Array:
        return np.ceil(self._shop_rates[day] * SHOP_COVER_DAYS + 2) * self._listed[day]

    def _chain_rate(self, day: int) -> Array:
        return self._shop_rates[day].sum(axis=0) + self._trade_rate
