"""A block's rows of the views about demand: forecasts, customer_moments and trade_customers."""

import numpy as np
import polars as pl

from restock.estimation.bands import bands
from restock.estimation.cyclic.schedule import OrderSchedule
from restock.estimation.history.calendar import YEAR
from restock.estimation.outlook import parts
from restock.estimation.sampling import degrees_of_freedom
from restock.planning.blocks.targets import StockTargets
from restock.planning.tables import KEY


def forecast_rows(targets: StockTargets, horizon: float) -> pl.DataFrame:
    timeline, lines = targets.block.timeline, targets.block.lines
    periods = max(round(horizon / timeline.calendar.days), 1)
    mean, quantiles = bands(targets.estimate.forecast, periods)
    dates = timeline.calendar.start(timeline.periods + timeline.gap + np.arange(periods))
    figures = list(zip(("mean", "p10", "p50", "p90"), (mean, *quantiles), strict=True))
    for name, curve in parts(targets.estimator, targets.estimate).items():
        figures.append((name, np.diff(curve[:, : periods + 1], axis=1)))
    return pl.DataFrame(
        {name: np.repeat(lines[name].to_numpy(), periods) for name in KEY}
        | {"date": np.tile(dates, len(lines)).astype("datetime64[D]")}
        | {name: (x * targets.step[:, None]).ravel().astype(np.float32) for name, x in figures}
    )


def moment_rows(targets: StockTargets) -> pl.DataFrame:
    purchases, step = targets.estimator.purchases, targets.step
    return targets.block.lines.select(
        *KEY,
        customers=pl.Series(purchases.customers()).replace(0, None),
        purchases=purchases.number.astype(int),
        periods=purchases.periods.astype(int),
        purchase_mean=np.where(purchases.number > 0, purchases.size * step, np.nan).round(9),
        purchase_sd=np.where(
            purchases.number > 1, np.sqrt(purchases.size_variance) * step, np.nan
        ).round(9),
        rule=np.where(np.isinf(degrees_of_freedom(purchases.sample)), "normal", "student"),
    ).fill_nan(None)


def trade_customer_rows(targets: StockTargets) -> pl.DataFrame:
    """Who is due, who is overdue and who has left, whichever method set the levels."""
    rhythms, panel = targets.estimator.rhythms, targets.history.panel
    if not len(rhythms.rows):
        return pl.DataFrame()
    last, distribution, calendar = rhythms.last, rhythms.gaps, panel.calendar
    window, step = targets.block.window[last.series], panel.step[last.series]
    schedule = OrderSchedule(rhythms, int(window.max()))
    beat, missed = schedule.beats()
    start, (lot, lot_variance, _) = panel.periods + panel.gap, rhythms.lots
    soon = np.rint(beat) < start + window
    next_order = last.day + np.rint((beat - last.period) * calendar.days)
    if calendar.period == "month":
        whole = calendar.start(np.rint(beat).astype(int))
        next_order = np.where(last.day == calendar.start(last.period), whole, next_order)
    rows = targets.block.lines.select(KEY)[last.series].with_columns(
        customer_id=last.customer,
        orders=rhythms.orders.accounts()[1],
        lot=lot * step,
        lot_sd=np.sqrt(lot_variance) * step,
        cycle_days=distribution.cycle * calendar.days,
        cycle_sd_days=distribution.sd * calendar.days,
        last_order=last.day,
        next_order=np.where(schedule.left, np.nan, next_order),
        order_chance=schedule.at_least(np.zeros(len(window)), window.astype(float))[:, 0],
        status=np.select([schedule.left, missed, soon], ["left", "overdue", "due"], "expected"),
    )
    dates = pl.col("last_order", "next_order").cast(pl.Int32, strict=False).cast(pl.Date)
    forgotten = schedule.left & ((start - beat) * calendar.days > YEAR)
    return rows.with_columns(dates).filter(~forgotten)
