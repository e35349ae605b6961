"""Everything that a run knows before it looks at any one series' sales."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import date

import numpy as np
import polars as pl

from restock.estimation.lead_times.record import LeadTimes
from restock.planning.blocks.block import Block
from restock.planning.inputs import abc, catalogue, lead_times, shelf_life
from restock.planning.inputs.assumptions import note_history
from restock.planning.inputs.closures import Closures
from restock.planning.inputs.known_demand import KnownDemand
from restock.planning.inputs.life_cycle import LifeCycle
from restock.planning.inputs.line_settings import with_settings
from restock.planning.inputs.offers import OfferChoice
from restock.planning.inputs.open_orders import open_orders, with_open_orders
from restock.planning.inputs.order_costs import with_shared_order_costs
from restock.planning.inputs.past_sales import PastReader
from restock.planning.inputs.promotions import PromotionPlan, read_promotions
from restock.planning.inputs.routes import Routes, with_shipping_reviews
from restock.planning.inputs.shelves import Shelves
from restock.planning.inputs.stand_ins import StandIns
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
_WORTH_HALVING = 1_000_000  # cells: with fewer, a second core saves less than a block's calls cost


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
    promotions: PromotionPlan
    past: PastReader
    known: KnownDemand
    lots: pl.DataFrame
    """A `LOTS` table."""

    @property
    def horizon(self) -> float:
        """The days that forecasts and planned orders reach."""
        return self.settings.horizon or HORIZON_DAYS[self.timeline.calendar.period]

    @property
    def return_days(self) -> float:
        """How far back a return may cancel a sale."""
        return RETURN_DAYS if self.settings.return_days is None else self.settings.return_days

    def block(self, lines: pl.DataFrame, *, with_donors: bool = True) -> Block:
        """These lines, which hold all locations of their items, with their sales."""
        items, donors = lines["item_id"].unique(), lines["donor_item_id"].drop_nulls()
        past, ours = self.past.read(self.records, items), pl.col("item_id").is_in(items.implode())
        prices = self.records.changing_prices(items, *self.timeline.span)
        lenders = self.lines.filter(pl.col("item_id").is_in(donors.implode()))
        return Block(
            lines=lines,
            **past._asdict(),
            receipts=self.receipts.filter(ours),
            lots=self.lots.filter(ours),
            overrides=self.known.overrides.filter(ours),
            firm_orders=self.known.firm_orders.filter(ours),
            timeline=self.timeline,
            return_days=self.return_days,
            hourly_traffic=self.past.shelves.hourly_traffic,
            promotions=self.promotions.for_lines(lines, prices),
            donors=self.block(lenders, with_donors=False) if with_donors and len(lenders) else None,
        )

    def blocks_of(self, item_ids: pl.Series) -> Iterator[Block]:
        """These items at all their locations, a block at a time."""
        some = replace(self, lines=self.lines.filter(pl.col("item_id").is_in(item_ids.implode())))
        return map(self.block, some.parts() if len(some.lines) else ())

    def parts(self) -> Iterator[pl.DataFrame]:
        """The lines in runs of whole items, each small enough to plan in memory."""
        most = min(_BLOCK_CELLS // self.timeline.periods, _BLOCK_SERIES)
        fewest = 2 if len(self.lines) * self.timeline.periods > _WORTH_HALVING else 1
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


def prepare(
    records: Records, settings: Settings, today: date | None = None, *, foresight: bool = True
) -> PlanningInputs:
    """Gather the inputs of a plan. `today` is the day of a past run that is being worked again.

    Without `foresight`, the overrides and customer orders that lie ahead are left out.
    """
    notices, today = Notices(), today or date.today()
    timeline = read_timeline(records, settings, notices, today)
    as_of = timeline.known_as_of
    if not records.is_night_kept(as_of):
        notices.add("night_not_kept")
    catalogue.note_sites(records, notices)
    stand_ins, closures = StandIns.read(records, as_of), Closures.read(records, as_of)
    stock = stand_ins.in_stock(records.stock(as_of))
    orders = stand_ins.in_orders(records.orders(as_of))
    timeline = from_the_count(timeline, stock, today, notices)
    shelves, routes = Shelves(records, timeline, orders), Routes.read(records, as_of, notices)
    purchases = closures.in_working_days(orders.filter(~routes.is_transfer))
    deliveries = lead_times.learn(purchases, timeline)
    sold = abc.yearly_sales(records, timeline)
    known = KnownDemand.read(records, timeline, stand_ins, notices)
    known = known if foresight else known.known_then(timeline)

    # Which lines there are
    life = LifeCycle.read(records, timeline.until, as_of, stand_ins)
    new = life.new_lines(stock, pl.concat([known.named, stand_ins.targets]))
    standing_in = records.series(timeline.until).join(stand_ins.shares, on="item_id", how="semi")
    stock = life.with_empty_shelves(stock, pl.concat([new, standing_in]))
    pairs = pl.concat([life.selling, new])
    lines = catalogue.read_lines(
        records, timeline, stock, lambda seen: routes.with_depots(pl.concat([seen, pairs]).unique())
    )
    lines = life.with_columns(stand_ins.with_columns(routes.with_inherited(lines)))
    lines = abc.with_classes(lines, stand_ins.explode(sold, "quantity"))

    # Their terms
    offers = OfferChoice(records, timeline, stand_ins, stock, orders)
    lines = offers.with_best(lines, settings, deliveries)
    lines = lead_times.with_usual_suppliers(lines, deliveries)
    lines = catalogue.with_suppliers(records, as_of, lines)
    lines = routes.with_sources(lines, settings, notices)
    lines = with_settings(lines, settings, timeline.calendar, notices)
    lines = with_shipping_reviews(lines, timeline.calendar.days)
    lines = lead_times.with_lead_times(lines, settings, deliveries, notices)
    lines = lead_times.with_order_days(lines, timeline)
    lines = shelf_life.with_life_on_arrival(lines, timeline)
    lines = closures.with_closures(lines, timeline)
    lines = with_shared_order_costs(records, lines, timeline, stand_ins)

    # Their stock, open orders and known demand
    counted = stand_ins.explode(records.table("stock", as_of), "on_hand", "reserved")
    lines = catalogue.without_charges(records, lines, stock, as_of, notices)
    lines = with_stock(lines, stock, notices)
    lines, lots = shelf_life.with_lots(lines, counted, orders, timeline, notices)
    orders = routes.with_arrivals(orders, lines, timeline.start, notices)
    receipts = open_orders(orders, lines, deliveries, timeline, notices)
    lines = with_open_orders(lines, receipts)
    known = known.placed(lines, stand_ins, sold, timeline.start)
    known, lines = known.against_stock(lines, counted, timeline)

    inputs = PlanningInputs(
        records=records,
        settings=settings,
        timeline=timeline,
        lines=LINES.conform(lines),
        receipts=SCHEDULED_RECEIPTS.conform(receipts),
        lead_times=deliveries,
        notices=notices,
        past=PastReader(timeline, shelves, stand_ins, known.overrides),
        known=known,
        lots=lots,
        promotions=read_promotions(records, lines, timeline, stand_ins, sold, notices),
    )
    note_history(records, timeline, inputs.lines, inputs.return_days, notices)
    return inputs
