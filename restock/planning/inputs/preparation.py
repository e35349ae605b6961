"""Everything that a run knows before it looks at any one series' sales."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import date

import numpy as np
import polars as pl

from restock.estimation.lead_times.record import LeadTimes
from restock.planning.blocks.block import Block
from restock.planning.inputs import catalogue, lead_times
from restock.planning.inputs.assumptions import note_history
from restock.planning.inputs.line_settings import with_settings
from restock.planning.inputs.open_orders import open_orders, with_open_orders
from restock.planning.inputs.order_costs import with_shared_order_costs
from restock.planning.inputs.promotions import PromotionPlan, read_promotions
from restock.planning.inputs.routes import Routes, with_shipping_reviews
from restock.planning.inputs.shelves import Shelves
from restock.planning.inputs.stock import from_the_count, with_stock
from restock.planning.inputs.timeline import Timeline, read_timeline
from restock.planning.notices import Notices
from restock.planning.records import Records
from restock.planning.tables import LINES, SCHEDULED_RECEIPTS
from restock.settings import Settings

RETURN_DAYS = 60.0
HORIZON_DAYS = {"day": 28.0, "week": 56.0, "month": 182.625}
SAMPLE_SERIES = 4000  # to train on: more would cost time, and no longer improves the fit
_BLOCK_CELLS, _BLOCK_SERIES = 3_000_000, 10_000  # the most that a worker holds in memory at once
_FEWEST_BLOCKS = 2  # a small job gains from a second core, and only loses by more calls


@dataclass(frozen=True)
class PlanningInputs:
    records: Records
    settings: Settings
    timeline: Timeline
    lines: pl.DataFrame
    """A `LINES` table, in order of item id."""
    receipts: pl.DataFrame
    """A `SCHEDULED_RECEIPTS` table."""
    lead_times: LeadTimes
    notices: Notices
    shelves: Shelves
    promotions: PromotionPlan

    @property
    def horizon(self) -> float:
        """The days that forecasts and planned orders reach."""
        return self.settings.horizon or HORIZON_DAYS[self.timeline.calendar.period]

    @property
    def return_days(self) -> float:
        """How far back a return may cancel a sale."""
        return RETURN_DAYS if self.settings.return_days is None else self.settings.return_days

    def block(self, lines: pl.DataFrame) -> Block:
        """These lines, which hold all locations of their items, with their sales."""
        items, (since, until) = lines["item_id"].unique(), self.timeline.span
        return Block(
            lines,
            self.records.sales_rows(items, since, self.timeline.until),
            self.records.missing_periods(items, until).filter(pl.col("date") >= since),
            self.receipts.filter(pl.col("item_id").is_in(items.implode())),
            self.timeline,
            self.return_days,
            self.shelves.spans(items),
            self.shelves.hourly_traffic,
            self.promotions.for_lines(lines, self.records.changing_prices(items, since, until)),
        )

    def blocks_of(self, item_ids: pl.Series) -> Iterator[Block]:
        """These items at all their locations, in as few blocks as memory allows."""
        some = replace(self, lines=self.lines.filter(pl.col("item_id").is_in(item_ids.implode())))
        return map(self.block, some.parts(fewest=1) if len(some.lines) else ())

    def parts(self, fewest: int = _FEWEST_BLOCKS) -> Iterator[pl.DataFrame]:
        """The lines in runs of whole items, each small enough to plan in memory."""
        most = min(_BLOCK_CELLS // self.timeline.periods, _BLOCK_SERIES)
        count = max(-(-len(self.lines) // most), fewest)
        item = self.lines["item_id"].to_numpy()
        cuts = np.unique(np.searchsorted(item, item[np.arange(count) * len(item) // count]))
        for start, end in zip(cuts, [*cuts[1:], len(item)], strict=True):
            yield self.lines[int(start) : int(end)]

    def sample(self, series: int = SAMPLE_SERIES) -> pl.DataFrame:
        """Whole items, evenly spread over the catalogue, with about this many series in all."""
        rank, golden_ratio = pl.col("item_key").rank("dense") - 1, (np.sqrt(5) - 1) / 2
        drawn = (rank * golden_ratio) % 1 < series / len(self.lines)
        return self.lines.filter(drawn).sort("item_key", "location_key")


def prepare(records: Records, settings: Settings, today: date | None = None) -> PlanningInputs:
    """Gather the inputs of a plan. `today` is the day of a past run that is being worked again."""
    notices = Notices()
    timeline = read_timeline(records, settings, notices, today or date.today())
    as_of = timeline.known_as_of
    if not records.is_night_kept(as_of):
        notices.add("night_not_kept")
    stock, orders = records.stock(as_of), records.orders(as_of)
    timeline = from_the_count(timeline, stock, notices)
    shelves = Shelves(records, timeline, orders)
    routes = Routes.read(records, as_of, notices)
    deliveries = lead_times.learn(orders.filter(~routes.is_transfer), timeline)

    lines = catalogue.read_lines(records, timeline, stock, routes.with_depots)
    lines = routes.with_inherited(lines)
    lines = lead_times.with_usual_suppliers(lines, deliveries)
    lines = catalogue.with_suppliers(records, as_of, lines)
    lines = routes.with_sources(lines, settings, notices)
    lines = with_settings(lines, settings, timeline.calendar, notices)
    lines = with_shipping_reviews(lines, timeline.calendar.days)
    lines = lead_times.with_lead_times(lines, settings, deliveries, notices)
    lines = lead_times.with_order_days(lines, timeline)
    lines = with_stock(lines, stock, notices)
    lines = with_shared_order_costs(records, lines, timeline)

    orders = routes.with_arrivals(orders, lines, timeline.start, notices)
    receipts = open_orders(orders, lines, deliveries, timeline, notices)
    lines = LINES.conform(with_open_orders(lines, receipts))
    receipts = SCHEDULED_RECEIPTS.conform(receipts)
    promotions = read_promotions(records, lines, timeline, notices)
    inputs = PlanningInputs(
        records, settings, timeline, lines, receipts, deliveries, notices, shelves, promotions
    )
    note_history(records, timeline, lines, inputs.return_days, notices)
    return inputs
