"""Some items with all that planning them needs, so that any worker can do it."""

from dataclasses import dataclass

import numpy as np
import polars as pl

from restock.estimation.distributions.base import Floats, Ints
from restock.estimation.history.panel import Panel, Series
from restock.estimation.history.record import History
from restock.estimation.history.sales import Sales, net_returns
from restock.flows.surveying.catalogue import KEY
from restock.flows.surveying.timeline import Timeline, day_number
from restock.policies.nightly.projection import ScheduledReceipts
from restock.policies.nightly.terms import Policy, Terms

POLICY_NAMES = np.array([policy.name.lower().replace("_", "-") for policy in Policy])
"""As users spell them, indexed by `Policy`."""


@dataclass(frozen=True)
class Block:
    """The frames of the warehouse, and their translation into the arrays of the mathematics."""

    lines: pl.DataFrame
    sales: pl.DataFrame
    missing: pl.DataFrame
    due: pl.DataFrame
    timeline: Timeline
    return_days: float

    def numbers(self, name: str) -> Floats:
        """A column of the lines, with NaN for null."""
        return self.lines[name].cast(pl.Float64).to_numpy()

    @property
    def has_depots(self) -> bool:
        return bool(self.lines["supplies"].sum())

    @property
    def longest_window(self) -> Floats:
        """The slowest lead time plus review, in days."""
        return self.lines["lead_days"].to_numpy().max(axis=1) + self.numbers("review")

    @property
    def window(self) -> Ints:
        """Lead time plus review, in whole periods."""
        length = self.numbers("lead_time_days") + self.numbers("review")
        return np.maximum(np.rint(length / self.timeline.calendar.days), 1).astype(int)

    def history(self, categories: tuple[str, ...] = ()) -> History:
        lines = self.lines
        number = {name: index for index, name in enumerate(categories)}
        category = lines["category"].str.to_lowercase()
        category = category.replace_strict(number, default=-1, return_dtype=pl.Int64)
        places, location = np.unique(lines["location_id"].to_numpy(), return_inverse=True)
        series = Series(lines["item_id"].to_numpy(), location, category.to_numpy())
        rows = self._numbered(self.sales)
        names = ("series", "day", "second", "customer_id", "order_id", "quantity")
        sales = Sales(*(rows[name].to_numpy() for name in names))
        sales = self._in_whole_periods(net_returns(sales, series.item, self.return_days))
        everywhere = self.missing.filter(pl.col("location_id").is_null()).drop("location_id")
        everywhere = everywhere.join(lines.select(KEY), on="item_id")
        gaps = self._numbered(pl.concat([self.missing, everywhere], how="diagonal"))
        missing = gaps["series"].to_numpy(), gaps["date"].to_physical().to_numpy()
        trading = self.timeline.trading.take(places)
        return History(Panel.of(series, trading, sales, missing, self.timeline.gap), sales)

    def terms(self, step: Floats) -> Terms:
        days = self.timeline.calendar.days
        codes = {name: code for code, name in enumerate(POLICY_NAMES.tolist())}
        policy = self.lines["policy"].replace_strict(codes, return_dtype=pl.Int64).to_numpy()
        return Terms(
            lead_times=np.round(self.lines["lead_days"].to_numpy() / days, 9),
            lead_chances=self.lines["lead_chances"].to_numpy(),
            review=np.round(self.numbers("review") / days, 9),
            service_level=self.numbers("service_level"),
            fill_rate=self.numbers("fill_rate"),
            overage=self.numbers("overage") * step * np.where(policy == Policy.NEWSVENDOR, 1, days),
            underage=self.numbers("underage") * step,
            order_cost=self.numbers("order_cost"),
            lost=self.lines["lost"].to_numpy(),
            policy=policy,
        )

    def open_orders(self, step: Floats) -> ScheduledReceipts:
        due = self._numbered(self.due).sort("series", maintain_order=True)
        series = due["series"].to_numpy().astype(np.int64)
        rest = (due[name].to_numpy() for name in ("times", "chances", "in_sequence"))
        return ScheduledReceipts(series, due["quantity"].to_numpy() / step[series], *rest)

    def _in_whole_periods(self, sales: Sales) -> Sales:
        """An incomplete last period is left out, but a launch in it counts as just before."""
        last = day_number(self.timeline.span[1])
        early = sales.day <= last
        if early.all():
            return sales
        launched = ~np.isin(sales.series, sales.series[early])
        return sales._replace(day=np.minimum(sales.day, last)).take(early | launched)

    def _numbered(self, rows: pl.DataFrame) -> pl.DataFrame:
        """The rows that belong to a line, with its position as `series`."""
        lines = self.lines.select(KEY).with_row_index("series")
        return rows.join(lines.cast({"series": pl.Int32}), on=KEY, maintain_order="left")
