"""Some items with all that planning them needs, so that any worker can do it."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import polars as pl

from restock.estimation.distributions.base import Flags, Floats, Ints
from restock.estimation.history.record import History
from restock.planning.blocks.history import history_of
from restock.planning.blocks.promotions import with_promotions
from restock.planning.inputs.promotions import BlockPromotions
from restock.planning.inputs.timeline import Timeline
from restock.planning.tables import KEY
from restock.policies.nightly.expiry import Lots
from restock.policies.nightly.projection import ScheduledReceipts
from restock.policies.nightly.terms import PolicyKind, Terms

Columns = dict[str, np.ndarray]
"""Columns for a block's lines, in units and days. NaN stands for null."""

POLICY_NAMES = np.array([policy.name.lower().replace("_", "-") for policy in PolicyKind])
"""As users spell them, indexed by `PolicyKind`."""


@dataclass(frozen=True)
class Block:
    """The frames of the warehouse, and their translation into the arrays of the mathematics."""

    lines: pl.DataFrame
    sales: pl.DataFrame
    missing: pl.DataFrame
    receipts: pl.DataFrame
    lots: pl.DataFrame
    overrides: pl.DataFrame
    firm_orders: pl.DataFrame
    timeline: Timeline
    return_days: float
    shelf_spans: pl.DataFrame
    hourly_traffic: Floats | None
    """Location id by weekday by hour: recent rows of sales, if they have a time of day."""
    promotions: BlockPromotions
    donors: "Block | None"
    """The items whose history some of the lines borrow."""

    def numbers(self, name: str) -> Floats:
        """A column of the lines, with NaN for null."""
        return self.lines[name].cast(pl.Float64).to_numpy()

    @property
    def counted(self) -> Flags:
        """The lines that have a stock figure."""
        return self.lines["on_hand"].is_not_null().to_numpy()

    @property
    def has_depots(self) -> bool:
        return bool(self.lines["supplied_lines"].sum())

    @property
    def longest_window(self) -> Floats:
        """The slowest lead time plus review, in days."""
        return self.lines["lead_days"].to_numpy().max(axis=1) + self.numbers("review_days")

    @property
    def window(self) -> Ints:
        """Lead time plus review, in whole periods."""
        length = self.numbers("lead_time_days") + self.numbers("review_days")
        return np.maximum(np.rint(length / self.timeline.calendar.days), 1).astype(int)

    def split(self, pieces: int) -> Iterator["Block"]:
        """At most this many smaller blocks, each a run of whole items."""
        items = self.lines["item_id"].unique(maintain_order=True).to_numpy()
        frames = {name: rows for name, rows in vars(self).items() if isinstance(rows, pl.DataFrame)}
        for run in np.array_split(items, min(pieces, len(items))):
            theirs = pl.col("item_id").is_in(run.tolist())
            yield replace(self, **{name: rows.filter(theirs) for name, rows in frames.items()})  # type: ignore[arg-type]

    def history(self, categories: tuple[str, ...] = ()) -> History:
        """Demand by line and period. `categories` are those that the model has patterns for."""
        return with_promotions(history_of(self, categories), self)

    def terms(self, step: Floats) -> Terms:
        """The lines' lead times, targets and costs, in periods and in these steps."""
        days = self.timeline.calendar.days
        codes = {name: code for code, name in enumerate(POLICY_NAMES.tolist())}
        policy = (
            self.lines["requested_policy"].replace_strict(codes, return_dtype=pl.Int64).to_numpy()
        )
        target = self.numbers("target_value")
        by_fill = (self.lines["target_kind"] == "fill_rate").to_numpy()
        life = np.nan_to_num(self.numbers("shelf_life"), nan=np.inf) / days
        review = np.round(self.numbers("review_days") / days, 9)
        return Terms(
            lead_times=np.round(self.lines["lead_days"].to_numpy() / days, 9),
            lead_chances=self.lines["lead_chances"].to_numpy(),
            review=np.minimum(review, life),
            service_level=np.where(by_fill, np.nan, target),
            fill_rate=np.where(by_fill, target, np.nan),
            overage=self.numbers("overage")
            * step
            * np.where(policy == PolicyKind.NEWSVENDOR, 1, days),
            underage=self.numbers("underage") * step,
            order_cost=self.numbers("order_cost"),
            lost=self.lines["lost_sales"].to_numpy(),
            policy=policy,
            min_stock=self._on_display() / step,
            shelf_life=life,
            waste_cost=self.numbers("waste_cost") * step,
            bare=np.maximum(review - life, 0),
        )

    def open_orders(self, step: Floats) -> ScheduledReceipts:
        """The lines' open orders, in these steps."""
        due = self.numbered(self.receipts).sort("series", maintain_order=True)
        series = due["series"].to_numpy().astype(np.int64)
        rest = (due[name].to_numpy() for name in ("times", "chances", "in_sequence"))
        return ScheduledReceipts(series, due["quantity"].to_numpy() / step[series], *rest)

    @property
    def fresh_lots(self) -> pl.DataFrame:
        """The lots that have not expired, by `series` and then by date."""
        return self.numbered(self.lots.filter(pl.col("days") > 0)).sort("series", "days")

    def stock_lots(self, step: Floats) -> Lots:
        """`fresh_lots` in periods and in these steps."""
        series, quantity, days = map(
            pl.Series.to_numpy, self.fresh_lots["series", "quantity", "days"]
        )
        return Lots(
            series.astype(np.int64), quantity / step[series], days / self.timeline.calendar.days
        )

    def _on_display(self) -> Floats:
        """min_stock, where the item is on sale in the cycle that tonight's order serves."""
        days = pl.col("lead_time_days") + pl.col("review_days")
        first, last = (
            (pl.col(x) - self.timeline.start).dt.total_days() for x in ("sells_from", "sells_until")
        )
        on_sale = (first < days).fill_null(True) & (last >= days).fill_null(True)
        shown = pl.when(on_sale, pl.col("supplied_lines") == 0).then("min_stock").fill_null(0)
        return self.lines.select(shown).to_series().to_numpy()

    def numbered(self, rows: pl.DataFrame) -> pl.DataFrame:
        """The rows that belong to a line, with its position as `series`."""
        if rows.is_empty():
            return rows.hstack([pl.Series("series", dtype=pl.Int32)])
        items, locations, lines = self._line_numbers
        item, location = (rows[name].fill_null(-1).to_numpy() + 1 for name in KEY)
        cell = items.take(item, mode="clip") + locations.take(location, mode="clip")
        series = pl.Series("series", lines.take(cell))
        rows = rows.hstack([series])
        return rows if (known := series >= 0).all() else rows.filter(known)

    @cached_property
    def _line_numbers(self) -> tuple[np.ndarray, ...]:
        """Tables that are several times quicker than a join: by item id + 1 and by location id + 1,
        two numbers; and by their sum, the line or -1."""
        item, location = (ids.to_numpy() + 1 for ids in self.lines.select(KEY))
        items, locations = (np.zeros(ids.max(initial=0) + 2, np.intp) for ids in (item, location))
        locations[location] = np.unique(location, return_inverse=True)[1] + 1
        width = locations.max() + 1
        items[item] = (np.unique(item, return_inverse=True)[1] + 1) * width
        lines = np.full(items.max() + width, -1, np.int32)
        lines[items[item] + locations[location]] = np.arange(len(item))
        return items, locations, lines
