"""Everything that a run knows before it looks at any one series' sales."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date

import numpy as np
import polars as pl

from restock.estimation.lead_times.record import LeadTimes
from restock.flows.notes import Notes
from restock.flows.surveying import catalogue, lead_times
from restock.flows.surveying.assumptions import describe_history
from restock.flows.surveying.block import Block
from restock.flows.surveying.open_orders import open_orders, with_open_orders
from restock.flows.surveying.order_costs import with_shared_order_costs
from restock.flows.surveying.routes import Routes, with_shipping_reviews
from restock.flows.surveying.settings import with_settings
from restock.flows.surveying.stock import from_the_count, with_stock
from restock.flows.surveying.timeline import Timeline, read_timeline
from restock.settings import ROW_SETTINGS, Settings
from restock.warehouse import inputs
from restock.warehouse.queries import Connection

RETURN_DAYS = 60.0
HORIZON_DAYS = {"day": 28.0, "week": 56.0, "month": 182.625}
SAMPLE_SERIES = 4000

_BLOCK_CELLS = 3_000_000
_BLOCK_SERIES = 10_000
_FEWEST_BLOCKS = 2  # a small job gains from a second core, and only loses by more calls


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


def survey(con: Connection, settings: Settings, today: date | None = None) -> Night:
    """`today` is the day of a run that is being recalled."""
    notes = Notes()
    timeline = read_timeline(con, settings, notes, today or date.today())
    past = timeline.as_of if timeline.is_history else None
    if not inputs.is_night_kept(con, past):
        notes.warn("history", "No run of that night is kept: stock and orders may be later ones.")
    stock, orders = inputs.stock(con, past), inputs.orders(con, past)
    timeline = from_the_count(timeline, stock, notes)
    routes = Routes.read(con, past, notes)
    record = lead_times.learn(orders.filter(~routes.is_transfer), timeline)
    lines = catalogue.read_lines(con, timeline.until, past, stock, routes.with_depots)
    lines = routes.with_inherited(lines)
    lines = lead_times.with_usual_suppliers(lines, record)
    lines = catalogue.with_suppliers(con, past, lines)
    lines = routes.with_sources(lines, settings, notes)
    lines = with_settings(lines, settings, timeline.calendar, notes)
    lines = with_shipping_reviews(lines, timeline.calendar.days)
    lines = lead_times.with_lead_times(lines, settings, record, notes)
    lines = lead_times.with_order_days(lines, timeline)
    lines = with_stock(lines, stock, notes)
    lines = with_shared_order_costs(con, lines, timeline)
    orders = routes.with_arrivals(orders, lines, timeline.start, notes)
    due = open_orders(orders, lines, record, timeline, notes)
    lines = with_open_orders(lines, due)
    lines = lines.drop(f"{row}_{name}" for row in ("item", "supplier") for name in ROW_SETTINGS)
    night = Night(settings, timeline, lines, due, record, notes)
    describe_history(con, timeline, lines, night.return_days, notes)
    return night
