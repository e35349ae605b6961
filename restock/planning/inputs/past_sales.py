"""A block's past, as the buyer says it should be read: stand-ins moved, and spans corrected."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
import polars as pl

from restock.planning.inputs.shelves import Shelves
from restock.planning.inputs.stand_ins import StandIns
from restock.planning.inputs.timeline import Timeline, day_number
from restock.planning.records import Records
from restock.planning.tables import KEY


class PastSales(NamedTuple):
    """The frames of `Records.sales_rows`, `Records.missing_periods` and `Shelves.spans`."""

    sales: pl.DataFrame
    missing: pl.DataFrame
    shelf_spans: pl.DataFrame


@dataclass(frozen=True)
class PastReader:
    timeline: Timeline
    shelves: Shelves
    stand_ins: StandIns
    overrides: pl.DataFrame
    """An `OVERRIDES` table."""

    def read(self, records: Records, items: pl.Series) -> PastSales:
        """The past of these items, with that of their predecessors and their kits."""
        timeline, stand_ins = self.timeline, self.stand_ins
        (since, until), wanted = timeline.span, stand_ins.behind(items)
        missing = records.missing_periods(wanted, until).filter(pl.col("date") >= since)
        spans = replace(self.shelves, records=records).spans(wanted)
        past = PastSales(records.sales_rows(wanted, since, timeline.until), missing, spans)
        is_past = (pl.col("end") < timeline.start) | pl.col("quantity").is_null()
        overrides = self.overrides.filter(is_past, pl.col("item_id").is_in(wanted.implode()))
        ours = pl.col("item_id").is_in(items.implode())
        of_kits = pl.col("item_id").is_in(stand_ins.shares["item_id"].implode())
        if len(stand_ins.shares):
            past = _corrected(past, overrides.filter(of_kits), timeline)
            handovers = stand_ins.handovers(past.sales)
            past = PastSales(
                stand_ins.explode(past.sales, "quantity").filter(ours),
                _handed_over(past.missing, handovers, "date", "date").filter(ours),
                _handed_over(past.shelf_spans, handovers, "first_date", "last_date").filter(ours),
            )
        return _corrected(past, overrides.filter(~of_kits), timeline)


def _corrected(past: PastSales, overrides: pl.DataFrame, timeline: Timeline) -> PastSales:
    """Spans with a quantity get it, evenly over their trading periods; the rest are set aside.

    A week or a month that a span covers in part keeps that share of its own sales.
    """
    if overrides.is_empty():
        return past
    cells = _periods_of(overrides, timeline)
    aside, given = cells.filter(pl.col("quantity").is_null()), cells.drop_nulls("quantity")
    index = pl.Series("period", timeline.calendar.index(past.sales["day"].to_numpy()))
    sales = past.sales.with_columns(index)
    sold = (
        sales.join(given, [*KEY, "period"], "semi")
        .group_by(*KEY, "period")
        .agg(sold=pl.col("quantity").sum())
    )
    weight = pl.col("share") * pl.col("traded")
    part = (pl.col("quantity") * weight / weight.sum().over("span")).fill_nan(0)
    uncovered = 1 - pl.col("share").sum().over(*KEY, "period")
    kept = pl.col("sold").fill_null(0) * uncovered / pl.len().over(*KEY, "period")
    total = (part + kept).cum_sum().over("span")
    # Whole units stay whole, or the series would seem to sell in crumbs.
    decimals = pl.when(pl.col("quantity") % 1 == 0).then(total.round()).otherwise(total.round(3))
    given = given.join(sold, [*KEY, "period"], "left", maintain_order="left")
    rows = given.with_columns(total=decimals).select(
        *KEY,
        "day",
        quantity=pl.col("total") - pl.col("total").shift(fill_value=0).over("span"),
        customer_id=-1,
        order_id=-1,
        second=0,
    )
    sales = sales.join(given, [*KEY, "period"], "anti").drop("period")
    sales = pl.concat(
        [sales, rows.filter(pl.col("quantity") > 0).cast(sales.schema)], how="diagonal"
    )
    blanks = aside.select(*KEY, date=pl.col("day").cast(pl.Int32).cast(pl.Date), is_blank=True)
    # The buyer's figure is the whole demand, so no lost sales are to be estimated on top of it.
    spans = overrides.drop_nulls("quantity").select(
        *KEY, first_date="start", last_date="end", on_shelf=1.0, source=pl.lit("availability")
    )
    inside = pl.col("date").is_between("first_date", "last_date")
    cleared = past.missing.join(spans, on=KEY).filter(inside)
    missing = past.missing.join(cleared, [*KEY, "date"], "anti")
    spans = spans.join(past.shelf_spans, KEY, "semi")
    return PastSales(
        sales,
        pl.concat([missing, blanks], how="diagonal"),
        pl.concat([past.shelf_spans, spans], how="diagonal_relaxed"),
    )


def _handed_over(
    rows: pl.DataFrame, handovers: pl.DataFrame, first: str, last: str
) -> pl.DataFrame:
    """Runs of days, cut to those of each code's `handovers` and moved to its successor."""
    since, until = pl.max_horizontal(first, "since"), pl.min_horizontal(last, "until")
    return (
        rows.join(handovers, on="item_id", how="left", maintain_order="left")
        .filter(since <= until)
        .with_columns(**{first: since, last: until}, item_id=pl.coalesce("target_id", "item_id"))
        .select(rows.columns)
    )


def _periods_of(overrides: pl.DataFrame, timeline: Timeline) -> pl.DataFrame:
    """A row for each period of the history that each `span` touches, with the `share` it covers."""
    calendar, (since, until) = timeline.calendar, map(day_number, timeline.span)
    start, end = (overrides[name].to_physical().to_numpy() for name in ("start", "end"))
    first, last = calendar.index(np.maximum(start, since)), calendar.index(np.minimum(end, until))
    counts = np.maximum(last - first + 1, 0)
    span = np.repeat(np.arange(len(overrides)), counts)
    period = first[span] + np.arange(len(span)) - (counts.cumsum() - counts)[span]
    opens, closes = calendar.start(period), calendar.start(period + 1)
    days = np.minimum(closes, end[span] + 1) - np.maximum(opens, start[span])
    within = np.bincount(span, days, len(overrides)) / (end - start + 1)
    cells = overrides.select(*KEY, pl.col("quantity") * within)[span]
    traded = timeline.trading.traded[cells["location_id"].to_numpy(), period]
    return cells.with_columns(
        span=span, period=period, day=opens, share=days / (closes - opens), traded=traded
    )
