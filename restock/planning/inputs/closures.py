"""Suppliers' closures. A closure takes no orders, and its days do not count toward a lead time."""

from dataclasses import dataclass
from datetime import date

import numpy as np
import polars as pl

from restock.estimation.lead_times import nodes
from restock.planning.inputs.lead_times import with_lead_days
from restock.planning.inputs.timeline import Timeline, day_number
from restock.planning.records import Records
from restock.policies.ordering.working_days import WorkingDays
from restock.settings.values import parse_order_days


@dataclass(frozen=True)
class Closures:
    spans: pl.DataFrame
    """supplier_id, closed_from and closed_until."""

    @classmethod
    def read(cls, records: Records, as_of: date | None) -> "Closures":
        rows = records.table("suppliers", as_of).drop_nulls(["closed_from", "closed_until"])
        return cls(rows.select("supplier_id", "closed_from", "closed_until").sort(pl.all()))

    def in_working_days(self, orders: pl.DataFrame) -> pl.DataFrame:
        """The orders with each delivery brought forward by the closed days that it waited."""
        received = orders["received_on"].to_physical().to_numpy().astype(float)
        ordered = orders["ordered_on"].to_physical().to_numpy().astype(float)
        for (supplier,), spans in self.spans.group_by("supplier_id"):
            rows = (orders["supplier_id"] == supplier).fill_null(False).to_numpy()
            rows = rows & (received > ordered)
            received[rows] -= _working_days(spans).closed_between(ordered[rows], received[rows])
        days = pl.Series("received_on", received).cast(pl.Int32, strict=False)
        return orders.with_columns(days.cast(pl.Date))

    def with_closures(self, lines: pl.DataFrame, timeline: Timeline) -> pl.DataFrame:
        """Stretch each line's lead time and review over its supplier's closures.

        Adds closure_days, by which its window grew, and the closure that is to blame.
        """
        start = day_number(timeline.start)
        ahead = self.spans.filter(pl.col("closed_until") >= timeline.start)
        first = ahead.unique("supplier_id", keep="first")
        lines = lines.join(first, on="supplier_id", how="left", maintain_order="left")
        if ahead.is_empty():
            return lines.with_columns(closure_days=0.0)
        lead, wait, review, due = (
            lines[name].to_numpy().copy()
            for name in ("lead_days", "wait_days", "review_days", "can_order")
        )
        chances, before = lines["lead_chances"].to_numpy(), lines["lead_time_days"] + review
        perishable = (lines["requested_policy"] == "newsvendor").to_numpy()
        between_runs = timeline.calendar.days + timeline.days_shut
        for (supplier,), spans in ahead.group_by("supplier_id"):
            if not len(rows := np.flatnonzero((lines["supplier_id"] == supplier).fill_null(False))):
                continue
            text = lines["order_days"][int(rows[0])]
            days = _working_days(spans, parse_order_days(text, "order_days") if text else ())
            working = lead[rows] - (wait * due)[rows, None]
            placed = days.next_order_day(start + wait[rows])
            gap = np.where(review[rows] > 0, review[rows], timeline.calendar.days)
            following = days.next_order_day(placed + gap)
            lands, next_lands = (days.after(day, working) for day in (placed, following))
            cycle = nodes.Nodes(next_lands - lands, chances[rows]).mean()
            stretched = ~perishable[rows] & (np.abs(cycle - gap) > 1e-9)
            review[rows] = np.where(stretched, cycle, review[rows])
            wait[rows] = placed - start
            due[rows] = wait[rows] < between_runs
            lead[rows] = lands - np.where(due[rows], start, placed)[:, None]
        lines = with_lead_days(lines, lead).with_columns(
            wait_days=wait, review_days=review, can_order=due
        )
        longer = pl.col("lead_time_days") + pl.col("review_days") - before
        return lines.with_columns(closure_days=longer.round(6).clip(0))


def _working_days(spans: pl.DataFrame, order_days: tuple[int, ...] = ()) -> WorkingDays:
    first, last = (spans[name].to_physical().to_numpy() for name in ("closed_from", "closed_until"))
    return WorkingDays(first, last, order_days)
