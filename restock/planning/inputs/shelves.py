"""Fetch what is known of when the shelves were empty, a block at a time."""

from dataclasses import dataclass
from datetime import timedelta
from functools import cached_property

import numpy as np
import polars as pl

from restock.estimation.distributions.base import Floats
from restock.planning.inputs.timeline import Timeline
from restock.planning.records import Records
from restock.planning.tables import KEY

_TRAFFIC_DAYS = 91  # long enough to fill each weekday's hours, short enough to follow new ones


@dataclass(frozen=True)
class Shelves:
    records: Records
    timeline: Timeline
    orders: pl.DataFrame
    """Purchase lines and transfers, of which the received ones matter."""

    def spans(self, items: pl.Series) -> pl.DataFrame:
        """Runs of days, of which a later one overrules.

        `source` is count, availability (which says "in stock") or receipt.
        """
        spans = self.records.shelf_spans(items, self.timeline.span[1], self.timeline.known_as_of)
        source = pl.when("is_count").then(pl.lit("count")).otherwise(pl.lit("availability"))
        receipts = self.orders.drop_nulls("received_on").join(spans.filter(on_shelf=0), KEY, "semi")
        receipts = receipts.select(
            *KEY,
            first_date="received_on",
            last_date="received_on",
            on_shelf=1.0,
            source=pl.lit("receipt"),
        )
        spans = spans.with_columns(source=source).drop("is_count")
        return pl.concat([spans, receipts], how="vertical_relaxed")

    @cached_property
    def hourly_traffic(self) -> Floats | None:
        """Location id by weekday by hour: recent rows of sales, if they have a time of day."""
        until = self.timeline.until
        rows = self.records.sales_by_hour(until - timedelta(_TRAFFIC_DAYS), until)
        if rows.is_empty():
            return None
        traffic = np.zeros((len(self.timeline.trading.traded), 7, 24), np.float32)
        traffic[tuple(rows.select("location_id", "weekday", "hour").to_numpy().T)] = rows["rows"]
        return traffic  # type: ignore[return-value]
