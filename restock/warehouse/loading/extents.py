"""What each sales file holds: its dates, locations and columns, and a checksum."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import date
from typing import Any

import polars as pl

DETAILS = {
    "customer_id": pl.Int32,
    "order_code": pl.String,
    "second": pl.Int32,
    "price": pl.Float64,
}
# Marks the lines of orders that have a line with a price. It is not stored.
IN_PAID_ORDER = "in_paid_order"
DAY_SECONDS = 86_400


@dataclass
class Extent:
    """What one file holds. Its first and last moments are in seconds since 1970."""

    cells: int = 0
    first: int | None = None
    last: int | None = None
    locations: set[int] = field(default_factory=set)
    sums: dict[str, float] = field(default_factory=dict)
    details: set[str] = field(default_factory=set)
    has_prices: bool = False

    @property
    def has_times(self) -> bool:
        return self.sums.get("second", 0) > 0

    @property
    def dates(self) -> tuple[date, date] | tuple[None, None]:
        if self.first is None or self.last is None:
            return None, None
        epoch = date(1970, 1, 1).toordinal()
        first, last = (epoch + moment // DAY_SECONDS for moment in (self.first, self.last))
        return date.fromordinal(first), date.fromordinal(last)

    @property
    def checksum(self) -> str:
        """Tells two readings of the same bytes apart."""
        sums = (f"{name} {total:.10g}" for name, total in sorted(self.sums.items()))
        return ", ".join([str(self.cells), *sums])

    def add(self, part: Mapping[str, Any]) -> None:
        """Take in the figures of one chunk."""
        self.cells += part["cells"]
        self.locations.update(part["locations"])
        self.has_prices |= bool(part.get("has_prices"))
        if part["first"] is not None:
            self.first = part["first"] if self.first is None else min(self.first, part["first"])
            self.last = part["last"] if self.last is None else max(self.last, part["last"])
        self.details.update(name for name in DETAILS if part.get(f"has {name}"))
        for name, total in part.items():
            if name.startswith("sum ") and total:
                self.sums[name[4:]] = self.sums.get(name[4:], 0) + total


def measure(rows: pl.DataFrame) -> list[dict[str, Any]]:
    """The figures of each file among these rows, for `Extent.add`."""
    moment = pl.col("date").cast(pl.Int64) * DAY_SECONDS
    if "second" in rows.columns:
        moment += pl.col("second").fill_null(0)
    if rows["quantity"].has_nulls():
        moment = moment.filter(pl.col("quantity").is_not_null())
    numbers = [name for name in rows.columns if name not in ("file", "order_code", IN_PAID_ORDER)]
    figures = [
        pl.len().alias("cells"),
        moment.min().alias("first"),
        moment.max().alias("last"),
        *(pl.col(name).cast(pl.Float64).sum().alias(f"sum {name}") for name in numbers),
        *(pl.col(name).count().alias(f"has {name}") for name in DETAILS if name in rows),
    ]
    if "order_code" in rows.columns:
        figures.append(pl.col("order_code").str.len_bytes().sum().alias("sum order_code"))
    if "price" in rows.columns:
        figures.append((pl.col("price").max() > 0).alias("has_prices"))
    locations = pl.col("location_id").unique().alias("locations")
    if rows["file"][0] == rows["file"][-1]:
        return rows.select(pl.col("file").first(), locations.implode(), *figures).to_dicts()
    return rows.group_by("file").agg(locations, *figures).to_dicts()
