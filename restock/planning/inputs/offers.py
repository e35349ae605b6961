"""The choice among an item's offers: its suppliers, and their price breaks.

The preferred supplier is taken. Failing one, the choice is among the offers that can deliver before
the stock runs out or, if none can, the quickest. Of those, the one with the least total cost a unit
is taken, as in the economic order quantity with all-units discounts. The choice comes before any
forecast, since the lead time shapes that, and so rests on the recent rate of sale.
"""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import timedelta
from typing import Any

import polars as pl

from restock.estimation.history.calendar import YEAR
from restock.estimation.lead_times.record import LeadTimes
from restock.planning.inputs import catalogue
from restock.planning.inputs.lead_times import with_lead_times
from restock.planning.inputs.line_settings import HOLDING, REVIEW_DAYS, first_given
from restock.planning.inputs.stand_ins import StandIns
from restock.planning.inputs.timeline import Timeline
from restock.planning.notices import Notices
from restock.planning.records import Records
from restock.planning.tables import KEY, LINES
from restock.settings import Settings

_RECENT_DAYS = 91  # of sales: fewer would follow a season sooner, and switch suppliers more often
# Standard deviations of Poisson demand by which the stock must outlast the lead time: 4 times in 5.
# With more, an ordinary busy week would move a well-stocked line to the dearer, quicker supplier.
_SAFETY_FACTOR = 0.84
_LONGEST_COVER = YEAR  # days: no discount is worth the risk of buying for longer
_ADDED = {name: LINES.columns[name].dtype for name in ("offers", "offer_choice", "list_cost")}


@dataclass(frozen=True)
class OfferChoice:
    """Chooses among offers by what is selling, in stock and on order."""

    records: Records
    timeline: Timeline
    stand_ins: StandIns
    stock: pl.DataFrame | None
    orders: pl.DataFrame

    def with_best(
        self, lines: pl.DataFrame, settings: Settings, deliveries: LeadTimes
    ) -> pl.DataFrame:
        """Give each line with several offers the terms of one.

        Adds offers, offer_choice and list_cost, which are null on the other lines.
        """
        as_of = self.timeline.known_as_of
        offers = _candidates(lines, self.records.table("items", as_of))
        if offers.is_empty():
            return lines.with_columns(pl.lit(None, t).alias(name) for name, t in _ADDED.items())
        offers = catalogue.with_suppliers(self.records, as_of, offers)
        offers = _with_lead(offers, settings, deliveries)
        offers = offers.join(self._needs(lines), on=KEY, maintain_order="left")
        best = _best(_costed(offers, settings, self.timeline))
        best = best.select(*KEY, *catalogue.TERMS, *_ADDED, chosen=True)
        both = lines.join(best, on=KEY, how="left", suffix="_best", maintain_order="left")
        terms = (
            pl.when("chosen").then(f"{name}_best").otherwise(name).alias(name)
            for name in catalogue.TERMS
        )
        return both.with_columns(terms).select(*lines.columns, *_ADDED)

    def _needs(self, lines: pl.DataFrame) -> pl.DataFrame:
        """Each line's rate of sale a day and inventory position. A depot has its item's totals."""
        first, until = self.timeline.span[0], self.timeline.until
        since = max(first, until - timedelta(_RECENT_DAYS - 1))
        sold = self.stand_ins.explode(self.records.sales_by_series(since, until), "quantity")
        days = (until - pl.col("first_date").clip(since, until)).dt.total_days() + 1
        parts = [
            lines.select(KEY),
            sold.select(*KEY, rate=pl.col("quantity").clip(0) / days),
            self.orders.filter(pl.col("received_on").is_null()).select(*KEY, position="quantity"),
        ]
        if self.stock is not None:
            net = pl.col("on_hand") - pl.col("backorders").fill_null(0)
            parts.append(self.stock.select(*KEY, position=net))
        figures = pl.col("rate", "position")
        needs = pl.concat(parts, how="diagonal").group_by(KEY).agg(figures.sum())
        depots = self.records.locations(self.timeline.known_as_of)["supplied_by_id"].drop_nulls()
        is_depot = pl.col("location_id").is_in(depots.implode())
        needs = needs.with_columns(
            pl.when(is_depot).then(figures.sum().over("item_id")).otherwise(figures)
        )
        return needs.with_columns(position=pl.when(pl.lit(self.stock is not None)).then("position"))


def _candidates(lines: pl.DataFrame, offers: pl.DataFrame) -> pl.DataFrame:
    """A row for each offer of each line that has several."""
    offers = offers.filter(pl.struct(KEY).is_duplicated().any().over("item_id"))
    some = lines.join(offers, on="item_id", how="semi", maintain_order="left")
    rows = catalogue.with_item_rows(some.select(KEY), offers).select(*KEY, *catalogue.TERMS)
    rows = rows.unique(maintain_order=True).filter(pl.struct(KEY).is_duplicated())
    return rows.join(some.drop(catalogue.TERMS), on=KEY, maintain_order="left")


def _with_lead(offers: pl.DataFrame, settings: Settings, deliveries: LeadTimes) -> pl.DataFrame:
    """Adds lead: the mean of the lead time that the line would have with each offer, in days."""
    exact = offers.with_columns(lead_time_sd=pl.lit(None, pl.Float64))
    times = with_lead_times(exact, settings, deliveries, Notices())
    weighted = times["lead_days"].to_numpy() * times["lead_chances"].to_numpy()
    return offers.with_columns(lead=weighted.sum(axis=1))


def _costed(offers: pl.DataFrame, settings: Settings, timeline: Timeline) -> pl.DataFrame:
    """Adds in_time, too_large and total_cost: to buy, order and hold one unit."""

    def given(name: str, part: Callable[[Any], float] = float) -> pl.Expr:
        return first_given(offers, settings, name, pl.Float64, part)

    rate, cost, position = pl.col("rate"), pl.col("unit_cost"), pl.col("position")
    lead = pl.col("lead")
    review = given("review").fill_null(max(REVIEW_DAYS, timeline.calendar.days)).clip(1)
    per_day = given("holding_cost", lambda held: held.amount / held.per_days)
    is_share = given("holding_cost", lambda held: float(held.percent)).fill_null(1) > 0
    holding = per_day.fill_null(HOLDING.amount / YEAR) * pl.when(is_share).then(cost).otherwise(1)
    order_cost = given("order_cost").fill_null(0)

    economic = (2 * order_cost * rate / holding).sqrt().fill_nan(None)
    tonight = rate * review - (position - rate * lead).clip(0) + (-position).clip(0)
    pack = pl.col("pack_size").fill_null(1)
    usual = pl.max_horizontal(rate * review, economic, tonight, pack)
    lot = (pl.max_horizontal(usual, "min_order") / pack).ceil() * pack
    keeps_for = (
        pl.when("perishable").then(pl.col("shelf_life").fill_null(review)).otherwise("shelf_life")
    )
    on_sale_for = (pl.col("last_sale_on") - timeline.start).dt.total_days() - lead
    sellable = (rate * pl.min_horizontal(keeps_for, on_sale_for)).clip(pack.clip(upper_bound=1))
    to_buy = (cost * lot + order_cost) / pl.min_horizontal(lot, sellable)
    total = to_buy + holding * lot / (2 * rate)
    limit = pl.min_horizontal(rate * _LONGEST_COVER, "max_stock")
    demand = rate * lead
    return offers.with_columns(
        in_time=(demand + _SAFETY_FACTOR * demand.sqrt() <= position).fill_null(True),
        too_large=pl.col("min_order").fill_null(0) > pl.max_horizontal(limit, usual),
        total_cost=pl.when(rate > 0).then(total).otherwise(cost * lot),
    )


def _best(offers: pl.DataFrame) -> pl.DataFrame:
    """Narrow each line's offers down, rule by rule, to one."""

    def suppliers(among: pl.Expr) -> pl.Expr:
        return pl.col("supplier_id").filter(among).n_unique().over(KEY)

    every, in_time = pl.col("lead").is_not_null(), pl.col("in_time")
    preferred = pl.col("preferred").fill_null(False).any().over(*KEY, "supplier_id")
    total_cost = pl.when(pl.col("rate") > 0).then("total_cost")
    terms = pl.struct("supplier", "min_order", "unit_cost", "lead", "in_time", total_cost)
    listed = offers.group_by(KEY).agg(offers=terms)
    offers = offers.with_columns(preferred=preferred, suppliers=suppliers(every))
    offers = offers.filter(_where_any(pl.col("preferred")))
    offers = offers.with_columns(open_to=suppliers(every), timely=suppliers(in_time))
    offers = offers.with_columns(leads=pl.col("lead").n_unique().over(KEY))
    offers = offers.filter(_where_any(in_time))
    offers = offers.filter(in_time | (pl.col("lead") == pl.col("lead").min().over(KEY)))
    choice = (
        pl.when(pl.col("suppliers") == 1).then(None)
        .when(pl.col("open_to") == 1).then(pl.lit("preferred"))
        .when(pl.col("timely") == 0, pl.col("leads") > 1).then(pl.lit("quickest"))
        .when(pl.col("unit_cost").count().over(KEY) == 0).then(pl.lit("quickest"))
        .when(pl.col("timely") > 0, pl.col("timely") < pl.col("open_to")).then(pl.lit("in_time"))
        .otherwise(pl.lit("cheapest"))
    )  # fmt: skip
    dearest = pl.col("unit_cost").max().over(*KEY, "supplier_id")
    offers = offers.with_columns(
        offer_choice=choice, list_cost=pl.when(pl.col("unit_cost") < dearest).then(dearest)
    )
    minimum = pl.col("min_order").fill_null(0)
    order = pl.when("too_large").then(minimum).otherwise(0), "total_cost", "lead", minimum
    ranked = offers.sort(*order, nulls_last=True, maintain_order=True)
    return ranked.unique(KEY, keep="first").join(listed, on=KEY)


def _where_any(condition: pl.Expr) -> pl.Expr:
    """The offers that meet a condition, or all of a line's if none does."""
    return condition | ~condition.any().over(KEY)
