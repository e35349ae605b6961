"""Apply what the buyer knows to a block's forecast."""

from dataclasses import replace

import numpy as np
import polars as pl

from restock.estimation.cyclic.bookings import Bookings
from restock.estimation.distributions.base import Floats
from restock.estimation.distributions.demand_forecast import DemandForecast
from restock.estimation.history.record import History
from restock.estimation.judgement.adjusted import Adjusted, FirmOrders, Overrides
from restock.estimation.judgement.borrowed import with_analogies
from restock.estimation.model import Estimator
from restock.planning.blocks.block import Block
from restock.planning.tables import KEY
from restock.policies.ordering.packs import FINEST, TOLERANCE


def with_steps_for_unsold(block: Block, history: History, donors: Estimator | None) -> History:
    """A series with no sales has no step of its own, and takes one that suits what it will sell."""
    panel = history.panel
    if not (unsold := ~panel.demand.any(axis=1)).any():
        return history
    step, known = np.ones(len(panel)), block.numbered(block.firm_orders)
    step[known.filter(pl.col("quantity") % 1 != 0)["series"]] = FINEST
    if donors:
        rows = _donor_rows(block)
        step = np.where(rows >= 0, np.minimum(donors.history.panel.step[rows], step), step)
    return replace(history, panel=replace(panel, step=np.where(unsold, step, panel.step)))


def bookings(block: Block) -> Bookings | None:
    """The firm orders of named customers."""
    named = block.numbered(block.firm_orders.drop_nulls("customer_id"))
    if named.is_empty():
        return None
    columns = named["series"].to_numpy(), named["customer_id"].to_numpy()
    return Bookings(*columns, _periods(block, named["date"]))


def borrowed(
    block: Block, own: DemandForecast, history: History, donors: Estimator | None
) -> tuple[DemandForecast, Floats]:
    """The forecast with its analogies, and the weight that each line gives to its donor."""
    if not (donors and block.donors):
        return own, np.zeros(len(block.lines))
    theirs = donors.estimate(block.donors.lines["requested_method"].to_numpy()).forecast
    return with_analogies(own, history.panel, donors.history.panel, theirs, _donor_rows(block))


def adjusted(block: Block, baseline: DemandForecast, step: Floats) -> Adjusted | None:
    """None where no line has a launch, an end, an override or a firm order ahead."""
    first = np.fmax(_periods(block, block.lines["sells_from"]), 0)
    last = np.nan_to_num(_periods(block, block.lines["sells_until"], days_later=1), nan=np.inf)
    spans, firm = coming_overrides(block), block.numbered(block.firm_orders)
    if not (first.any() or np.isfinite(last).any() or len(spans) or len(firm)):
        return None
    series = spans["series"].to_numpy()
    start, end = _periods(block, spans["start"]), _periods(block, spans["end"], days_later=1)
    # Of a span that has begun, the part that is left gets its share by days.
    left = spans["quantity"].to_numpy() * (end - np.maximum(start, 0)) / (end - start)
    overrides = Overrides(
        series, np.maximum(start, 0), end, left / step[series], spans["is_extra"].to_numpy()
    )
    series = firm["series"].to_numpy()
    steps = np.ceil(firm["quantity"].to_numpy() / step[series] - TOLERANCE)
    orders = FirmOrders(series, _periods(block, firm["date"]), steps)
    return Adjusted(baseline, (first, np.maximum(last, first)), overrides, orders)


def coming_overrides(block: Block) -> pl.DataFrame:
    """The overrides that give a quantity for days of the plan, in the order of `Adjusted`."""
    ahead = pl.col("end") >= block.timeline.start
    return block.numbered(block.overrides.filter(ahead, pl.col("quantity").is_not_null()))


def _donor_rows(block: Block) -> np.ndarray:
    """Each line's donor among the lines of `block.donors`, or -1."""
    assert block.donors
    donors = block.donors.lines.select(KEY).with_row_index("row")
    wanted = block.lines.select(item_id="donor_item_id", location_id="donor_location_id")
    found = wanted.join(donors, KEY, "left", maintain_order="left")["row"]
    return found.cast(pl.Int64).fill_null(-1).to_numpy()


def _periods(block: Block, dates: pl.Series, days_later: int = 0) -> Floats:
    """The time from the start of the window to the start of each date; NaN for null."""
    days = (dates - block.timeline.start).dt.total_days().cast(pl.Float64).to_numpy()
    return (days + days_later) / block.timeline.calendar.days
