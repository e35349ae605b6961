"""What a report shows. Rows are dictionaries, named as the columns of the database's views."""

from dataclasses import dataclass
from datetime import date, datetime
from typing import Any

Row = dict[str, Any]

# From this chance of running short before a delivery can land, a line counts as running out.
LIKELY = 0.5

LINE_COLUMNS = (
    *("supplier", "item", "description", "location", "supply", "order_quantity", "pack_size"),
    *("unit_cost", "order_value", "expected_on", "on_hand", "on_order", "reorder_point"),
    *("order_up_to", "demand_mean", "lead_time_days", "review_days", "service_level", "fill_rate"),
    *("stockout_risk", "excess", "excess_value", "cover", "method", "policy", "flags", "reason"),
)


@dataclass(frozen=True)
class Content:
    run_id: int
    as_of: date
    order_on: date
    planned_at: datetime
    totals: Row
    """Over every line of the run, listed or not."""
    leaders: dict[str, list[Row]]
    suppliers: list[Row]
    warnings: list[str]
    assumptions: list[str]
    pooling_notes: list[str]
    lines: dict[str, list[Any]]
    """Each of `LINE_COLUMNS`, for the listed lines, the most important first."""
    details: list[Row | None]
    """The charts and workings of each listed line that has them."""
    axes: list[Row]
    """The dates under the sales charts."""
    proof: Row
    price: Row | None
    tables: dict[str, Row]
    """For each side table, its leading `rows` and their full `count`."""

    @property
    def detailed(self) -> int:
        return sum(detail is not None for detail in self.details)
