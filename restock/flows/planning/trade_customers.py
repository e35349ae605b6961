"""The trade customers of a block: who is due, who is overdue, and who has left."""

import numpy as np
import polars as pl

from restock.estimation.cyclic.schedule import Schedule
from restock.estimation.history.calendar import YEAR
from restock.flows.planning.decision import Stocked
from restock.flows.surveying.catalogue import KEY


def trade_customers(stocked: Stocked) -> pl.DataFrame:
    """Rows for the table of that name, whichever method set the levels."""
    rhythms, panel = stocked.estimator.rhythms, stocked.history.panel
    if not len(rhythms.rows):
        return pl.DataFrame()
    last, law, calendar = rhythms.last, rhythms.law, panel.calendar
    window, step = stocked.block.window[last.series], panel.step[last.series]
    schedule = Schedule(rhythms, int(window.max()))
    beat, missed = schedule.beats()
    start, (lot, lot_variance, _) = panel.periods + panel.gap, rhythms.lots
    soon = np.rint(beat) < start + window
    next_order = last.day + np.rint((beat - last.period) * calendar.days)
    if calendar.period == "month":
        whole = calendar.start(np.rint(beat).astype(int))
        next_order = np.where(last.day == calendar.start(last.period), whole, next_order)
    rows = stocked.block.lines.select(KEY)[last.series].with_columns(
        customer_id=last.customer,
        orders=rhythms.orders.accounts()[1],
        lot=lot * step,
        lot_sd=np.sqrt(lot_variance) * step,
        cycle_days=law.cycle * calendar.days,
        cycle_sd_days=law.sd * calendar.days,
        last_order=last.day,
        next_order=np.where(schedule.left, np.nan, next_order),
        order_chance=schedule.at_least(np.zeros(len(window)), window.astype(float))[:, 0],
        status=np.select([schedule.left, missed, soon], ["left", "overdue", "due"], "expected"),
    )
    dates = pl.col("last_order", "next_order").cast(pl.Int32, strict=False).cast(pl.Date)
    forgotten = schedule.left & ((start - beat) * calendar.days > YEAR)
    return rows.with_columns(dates).filter(~forgotten)
