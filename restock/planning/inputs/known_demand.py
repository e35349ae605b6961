"""Demand that the buyer knows of: overrides, and what customers have ordered."""

from dataclasses import dataclass, replace
from datetime import date, timedelta

import polars as pl

from restock.estimation.history.calendar import YEAR
from restock.planning.inputs.stand_ins import StandIns
from restock.planning.inputs.timeline import Timeline
from restock.planning.notices import Notices
from restock.planning.records import Records
from restock.planning.tables import FIRM_ORDERS, KEY, OVERRIDES

_SPAN = ["item_id", "start", "end"]


@dataclass(frozen=True)
class KnownDemand:
    overrides: pl.DataFrame
    """An `OVERRIDES` table. Until it is `placed`, a null location is all of them."""
    firm_orders: pl.DataFrame
    """A `FIRM_ORDERS` table."""

    @classmethod
    def read(
        cls, records: Records, timeline: Timeline, stand_ins: StandIns, notices: Notices
    ) -> "KnownDemand":
        """Sales lines dated after today are customers' orders too."""
        as_of, start = timeline.known_as_of, timeline.start
        orders = FIRM_ORDERS.conform(records.table("customer_orders", as_of))
        if len(due := orders.filter(pl.col("date") < start)):
            notices.add("customer_orders_passed", orders=len(due), start=start)
        if not timeline.is_history and records.traffic()["date"].max() > timeline.until:  # type: ignore[operator]
            ahead = records.sales_rows(since=timeline.until + timedelta(1)).with_columns(
                pl.col("customer_id").replace(-1, None), date=pl.col("day").cast(pl.Date)
            )
            # The same order may well be in both files.
            ahead = FIRM_ORDERS.conform(ahead).join(orders, ["item_id", "date", "quantity"], "anti")
            notices.add("sales_dated_ahead", rows=len(ahead), until=timeline.until)
            orders = pl.concat([orders, ahead])
        orders = orders.filter(pl.col("date") >= start, pl.col("quantity") > 0)
        overrides = records.table("overrides", as_of)
        # A figure that a run took as an expectation does not later overrule what really sold.
        expected = records.expected_overrides().select(*_SPAN, given="quantity").unique()
        overrides = overrides.join(
            expected.filter(pl.col("end") < start), on=_SPAN, how="left", maintain_order="left"
        ).filter(~pl.col("given").is_close(pl.col("quantity")).fill_null(False))
        overrides = overrides.with_columns(given="quantity", given_for="item_id", is_extra=False)
        return cls(OVERRIDES.conform(overrides), stand_ins.explode(orders, "quantity"))

    def known_then(self, timeline: Timeline) -> "KnownDemand":
        """Without what lies ahead, for a past night on which it may not have been known."""
        past = self.overrides.filter(pl.col("end") < timeline.start)
        return KnownDemand(past, self.firm_orders.clear())

    @property
    def named(self) -> pl.DataFrame:
        """The items and locations that are mentioned."""
        return pl.concat([self.overrides.select(KEY), self.firm_orders.select(KEY)])

    def placed(
        self, lines: pl.DataFrame, stand_ins: StandIns, sold: pl.DataFrame, start: date
    ) -> "KnownDemand":
        """Give every row a location and an item that is bought. `sold` is a year's sales.

        An override for all locations is shared by their sales, and an order goes to the largest.
        An override of a kit is added to its parts, as the difference from its own usual sales.
        """
        if self.named.is_empty():
            return self
        of_kits = sold.join(stand_ins.kits.shares, on="item_id", how="semi")
        totals = (
            pl.concat([stand_ins.explode(sold, "quantity"), of_kits])
            .group_by(KEY)
            .agg(usual=pl.col("quantity").sum())
        )
        usual = pl.col("usual").fill_null(0)
        weight = pl.when(usual.sum().over("item_id") > 0).then(usual).otherwise("outlet")
        shares = lines.select(*KEY, outlet=pl.col("supplied_lines") == 0).join(totals, KEY, "left")
        shares = shares.select(*KEY, share=weight / weight.sum().over("item_id")).sort(KEY)

        def everywhere(rows: pl.DataFrame, among: pl.DataFrame) -> pl.DataFrame:
            anywhere = rows.filter(pl.col("location_id").is_null()).drop("location_id")
            shared = anywhere.join(among, on="item_id", maintain_order="left_right")
            shared = shared.with_columns(pl.col("quantity") * pl.col("share"))
            return pl.concat([rows.drop_nulls("location_id"), shared.select(rows.columns)])

        overrides = everywhere(stand_ins.successors.explode(self.overrides), shares)
        for_a_kit = pl.col("item_id").is_in(stand_ins.kits.shares["item_id"].implode())
        # A corrected past stays with its kit, whose sales are corrected before they are exploded.
        moves = for_a_kit & (pl.col("quantity").is_null() | (pl.col("end") >= start))
        years = ((pl.col("end") - pl.col("start")).dt.total_days() + 1) / YEAR
        extra = overrides.filter(moves).join(totals, KEY, "left", maintain_order="left")
        extra = extra.with_columns(pl.col("quantity") - usual * years, is_extra=True).drop("usual")
        largest = shares.sort("share", maintain_order=True).unique("item_id", keep="last")
        return KnownDemand(
            pl.concat([overrides.filter(~moves), stand_ins.explode(extra, "quantity")]),
            everywhere(self.firm_orders, largest.with_columns(share=1.0)),
        )

    def against_stock(
        self, lines: pl.DataFrame, counted: pl.DataFrame, timeline: Timeline
    ) -> tuple["KnownDemand", pl.DataFrame]:
        """Take reserved stock off the earliest orders, and let late orders wait as backorders.

        `counted` are the stock file's rows. An order that falls due before any delivery
        can cover it is not a lost sale: it is owed.
        """
        if self.firm_orders.is_empty():
            return self, lines
        reserved = counted.group_by(KEY).agg(pl.col("reserved").sum())
        orders = self.firm_orders.sort(*KEY, "date").join(
            reserved, KEY, "left", maintain_order="left"
        )
        beyond = pl.col("quantity").cum_sum().over(KEY) - pl.col("reserved").fill_null(0)
        orders = orders.with_columns(beyond.clip(0, pl.col("quantity")).alias("quantity"))
        stock = "on_hand", "on_order", "backorders", "lost_sales", "lead_time_days"
        orders = orders.join(lines.select(*KEY, *stock), KEY, maintain_order="left")
        early = (pl.col("date") - timeline.start).dt.total_days() < pl.col("lead_time_days")
        free = pl.col("on_hand") + pl.col("on_order") - pl.col("backorders")
        short = (pl.col("quantity") * early).sum().over(KEY) > free
        orders = orders.with_columns(owed=(early & short & pl.col("lost_sales")).fill_null(False))
        owed = orders.filter("owed").group_by(KEY).agg(owed=pl.col("quantity").sum())
        lines = lines.join(owed, KEY, "left", maintain_order="left").with_columns(
            pl.col("backorders") + pl.col("owed").fill_null(0)
        )
        firm = orders.filter(~pl.col("owed"), pl.col("quantity") > 0)
        return replace(self, firm_orders=FIRM_ORDERS.conform(firm)), lines
