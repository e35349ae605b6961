"""Everything that a run knows before it looks at any one series' sales."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import timedelta

import numpy as np
import polars as pl

from restock.estimation.lead_times.record import LeadTimes
from restock.flows.notes import Notes
from restock.flows.surveying import catalogue, lead_times
from restock.flows.surveying.assumptions import describe_history
from restock.flows.surveying.block import Block
from restock.flows.surveying.catalogue import KEY
from restock.flows.surveying.open_orders import open_orders, with_open_orders
from restock.flows.surveying.routes import Routes, through_depots, with_shipping_reviews
from restock.flows.surveying.settings import resolve
from restock.flows.surveying.timeline import Timeline, read_timeline
from restock.policies.ordering.joint import share_order_cost
from restock.settings import ROW_SETTINGS, Settings
from restock.warehouse import inputs, volumes
from restock.warehouse.queries import Connection

RETURN_DAYS = 60.0
HORIZON_DAYS = {"day": 28.0, "week": 56.0, "month": 182.625}
SAMPLE_SERIES = 4000

_BLOCK_CELLS = 3_000_000
_BLOCK_SERIES = 10_000
_FEWEST_BLOCKS = 2  # a small job gains from a second core, and only loses by more calls
_RECENT_DAYS = 182
_STALE_STOCK_DAYS = 3


@dataclass(frozen=True)
class Night:
    settings: Settings
    timeline: Timeline
    lines: pl.DataFrame
    """One row per series, in order of item id."""
    due: pl.DataFrame
    lead_times: LeadTimes
    notes: Notes

    @property
    def horizon(self) -> float:
        """The days that forecasts and planned orders reach."""
        return self.settings.horizon or HORIZON_DAYS[self.timeline.calendar.period]

    @property
    def return_days(self) -> float:
        return RETURN_DAYS if self.settings.return_days is None else self.settings.return_days

    def block(self, con: Connection, lines: pl.DataFrame) -> Block:
        """These lines, which hold all locations of their items, with their sales."""
        items, (since, until) = lines["item_id"].unique(), self.timeline.span
        return Block(
            lines,
            inputs.sales_rows(con, items, since, self.timeline.until),
            inputs.missing_periods(con, items, until).filter(pl.col("date") >= since),
            self.due.filter(pl.col("item_id").is_in(items.implode())),
            self.timeline,
            self.return_days,
        )

    def parts(self) -> Iterator[pl.DataFrame]:
        """The lines in runs of whole items, each small enough to plan in memory."""
        most = min(_BLOCK_CELLS // self.timeline.periods, _BLOCK_SERIES)
        count = max(-(-len(self.lines) // most), _FEWEST_BLOCKS)
        item = self.lines["item_id"].to_numpy()
        cuts = np.unique(np.searchsorted(item, item[np.arange(count) * len(item) // count]))
        for start, end in zip(cuts, [*cuts[1:], len(item)], strict=True):
            yield self.lines[int(start) : int(end)]

    def sample(self, series: int = SAMPLE_SERIES) -> pl.DataFrame:
        """Whole items, evenly spread over the catalogue, with about this many series in all."""
        lines = self.lines.with_columns(rank=pl.col("item_key").rank("dense") - 1)
        share = series / len(lines)
        drawn = (pl.col("rank") * (np.sqrt(5) - 1) / 2) % 1 < share
        return lines.filter(drawn).sort("item_key", "location_key").drop("rank")


def survey(con: Connection, settings: Settings) -> Night:
    notes = Notes()
    timeline = read_timeline(con, settings, notes)
    past = timeline.as_of if timeline.is_history else None
    if not inputs.is_night_kept(con, past):
        notes.warn("history", "No run of that night is kept: stock and orders may be later ones.")
    stock, orders = inputs.stock(con, past), inputs.orders(con, past)
    timeline = _from_the_count(timeline, stock, notes)
    routes = Routes.read(con, past, notes)
    record = lead_times.learn(orders.filter(~routes.is_transfer), timeline)
    lines = catalogue.read_lines(con, timeline.until, past, stock, routes.with_depots)
    lines = routes.with_inherited(lines)
    lines = catalogue.with_suppliers(con, past, lead_times.with_usual_suppliers(lines, record))
    lines = resolve(routes.with_sources(lines, settings, notes), settings, timeline.calendar, notes)
    lines = with_shipping_reviews(lines, timeline.calendar.days)
    lines = lead_times.with_lead_times(lines, settings, record, notes)
    lines = lead_times.with_order_days(lines, timeline)
    lines = _with_shared_order_costs(con, catalogue.with_stock(lines, stock, notes), timeline)
    orders = routes.with_arrivals(orders, lines, timeline.start, notes)
    due = open_orders(orders, lines, record, timeline, notes)
    lines = with_open_orders(lines, due)
    lines = lines.drop(f"{row}_{name}" for row in ("item", "supplier") for name in ROW_SETTINGS)
    night = Night(settings, timeline, lines, due, record, notes)
    describe_history(con, timeline, lines, night.return_days, notes)
    return night


def _from_the_count(timeline: Timeline, stock: pl.DataFrame | None, notes: Notes) -> Timeline:
    """A stock count later than the sales starts the window; a much earlier one is doubted."""
    if stock is None or not len(dates := stock["date"].drop_nulls().sort()):
        return timeline
    counted_on, period = dates[-1], timeline.calendar.days
    oldest = stock.group_by("location_id").agg(pl.col("date").max())["date"].drop_nulls().sort()[0]
    sold_until = min(timeline.until, timeline.start - timedelta(1))
    if oldest < sold_until - timedelta(_STALE_STOCK_DAYS):
        where = "" if oldest == counted_on else " of one location"
        message = f"The stock{where} was counted on {oldest}, but sales go on to {sold_until}"
        notes.warn("stale_stock", f"{message}. What sold since is not taken off: count it again.")
    if timeline.is_history or counted_on == timeline.start:
        return timeline
    # Within an incomplete last period, the count tells how far its sales have come.
    unfinished = timeline.as_of < counted_on <= timeline.until and timeline.gap > 0
    if counted_on < timeline.start and not (unfinished and counted_on > timeline.span[1]):
        return timeline
    message = f"The window starts from the stock count of {counted_on}"
    if (counted_on - timeline.start).days > max(7, period):
        notes.warn("stale_sales", f"{message}, but sales end on {timeline.until}: load newer ones.")
    else:
        notes.assume("start", f"{message}.")
    return replace(timeline, start=counted_on)


def _with_shared_order_costs(
    con: Connection, lines: pl.DataFrame, timeline: Timeline
) -> pl.DataFrame:
    """Numbers the purchase orders, and gives each line its part of its supplier's order cost."""
    number = pl.struct("supplier_id", "location_id").rank("dense").cast(pl.Int64) - 1
    order = pl.when(pl.col("supplier_id").is_not_null()).then(number).otherwise(-1)
    lines = lines.with_columns(purchase_order=order, joint_days=0.0)
    if not lines["shares_order_cost"].any():
        return lines
    since = max(timeline.span[0], timeline.until - timedelta(_RECENT_DAYS))
    recent = volumes.by_series(con, since, timeline.until)
    sold = lines.join(recent, on=KEY, how="left", maintain_order="left")["quantity"]
    shares = (lines["shares_order_cost"] & (lines["policy"] != "newsvendor")).to_numpy()
    shared = share_order_cost(
        np.where(shares, lines["purchase_order"], -1),
        order_cost=lines["order_cost"].to_numpy(),
        per_day=through_depots(lines, sold.fill_null(0).clip(0).to_numpy())
        / ((timeline.until - since).days + 1),
        holding=lines["holding"].to_numpy(),
    )
    return lines.with_columns(
        order_cost=np.where(shares, shared.order_cost, lines["order_cost"]),
        joint_days=np.where(shares, shared.cycle, 0),
    )
