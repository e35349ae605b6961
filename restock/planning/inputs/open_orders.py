"""When each open order will land, and whether it can be counted on."""

import numpy as np
import polars as pl

from restock.estimation.lead_times import waiting
from restock.estimation.lead_times.record import LeadTimes
from restock.planning.inputs.lead_times import as_days, as_ids
from restock.planning.inputs.timeline import Timeline, day_number
from restock.planning.notices import Notices
from restock.planning.tables import KEY


def open_orders(
    orders: pl.DataFrame,
    lines: pl.DataFrame,
    deliveries: LeadTimes,
    timeline: Timeline,
    notices: Notices,
) -> pl.DataFrame:
    """Each open order of a planned line, with the periods until it lands and their chances.

    An order that will more likely never come has its units in `written_off`, not in `quantity`.
    """
    start, lead_time = day_number(timeline.start), ("lead_days", "lead_chances", "lead_time_days")
    due = (
        orders.filter(pl.col("received_on").is_null(), pl.col("quantity") > 0)
        .join(
            lines.select(*KEY, "item", "review_days", *lead_time, usual="supplier_id"),
            on=KEY,
            maintain_order="left",
        )
        .sort(*KEY, "expected_on", "ordered_on", "quantity", maintain_order=True)
    )
    age, due_in = start - as_days(due["ordered_on"]), as_days(due["expected_on"]) - start
    wait = waiting.remaining(
        deliveries,
        supplier=as_ids(due["supplier_id"].fill_null(due["usual"])),
        item=as_ids(due["item_id"]),
        age=age - 1,
        due_in=due_in + 1,
        default=due["lead_time_days"].to_numpy(),
    )
    dated, by_lead_time = _after_waiting(due, wait, timeline), _like_tonights(due, age, timeline)
    approved = due["marked"].to_numpy()
    # An approved line's date is only its mean lead time, unless the buyer gave one.
    estimated = approved & ~due["is_agreed"].fill_null(False).to_numpy()
    undated = (estimated | np.isnan(due_in)) & by_lead_time[1].any(axis=1)
    width = max(dated[0].shape[1], by_lead_time[0].shape[1])
    times, chances = (
        np.where(undated[:, None], _widened(own, width), _widened(other, width))
        for own, other in zip(by_lead_time, dated, strict=True)
    )
    overdue, hopeless = wait.overdue & ~undated, (wait.arrives < 0.5) & ~undated
    is_far_off = due_in > due["lead_days"].to_numpy().max(axis=1)
    due = due.with_columns(
        label=pl.concat_str("item", "order_code", separator=" on ", ignore_nulls=True),
        quantity=pl.col("quantity") * ~hopeless,
        written_off=pl.col("quantity") * hopeless,
        times=times.round(9),
        chances=chances,
        overdue=overdue,
        # A second order to the same supplier would not overtake a late one: that needs chasing.
        in_sequence=undated | np.where(overdue, approved, ~is_far_off),
        just_ordered=age <= 0,
    )
    _note_overdue(due, notices)
    _note_unconfirmed(due, notices)
    flags = ("overdue", "in_sequence", "just_ordered")
    return due.select(*KEY, "quantity", "written_off", "times", "chances", *flags)


def with_open_orders(lines: pl.DataFrame, due: pl.DataFrame) -> pl.DataFrame:
    """Adds on_order, written_off, overdue and just_ordered."""
    totals = due.group_by(KEY).agg(
        pl.col("overdue", "just_ordered").any(),
        pl.col("written_off").sum(),
        on_order=pl.col("quantity").sum(),
    )
    return lines.join(totals, on=KEY, how="left", maintain_order="left").with_columns(
        pl.col("overdue", "just_ordered").fill_null(False),
        pl.col("on_order", "written_off").fill_null(0),
    )


def _after_waiting(
    due: pl.DataFrame, wait: waiting.Remaining, timeline: Timeline
) -> tuple[np.ndarray, np.ndarray]:
    """Times and chances by the supplier's date, or by their record once that has passed."""
    calendar, start = timeline.calendar, day_number(timeline.start)
    lands = start + np.maximum(np.ceil(np.nan_to_num(wait.days) - 1 - 1e-9), 0).astype(int)
    # An order serves the whole period that holds its date, unless the plan is finer than periods.
    spans = (
        np.column_stack([due["lead_days"].to_numpy(), due["review_days"].to_numpy()])
        / calendar.days
    )
    coarse = np.isclose(spans, np.rint(spans)).all(axis=1) & (calendar.position(start) % 1 == 0)
    whole = calendar.index(lands) - calendar.index(start)
    times = np.where(coarse[:, None], whole, (lands - start) / calendar.days)
    return times, wait.probability * np.where(wait.arrives > 0.99, 1, wait.arrives)[:, None]


def _like_tonights(
    due: pl.DataFrame, age: np.ndarray, timeline: Timeline
) -> tuple[np.ndarray, np.ndarray]:
    """Times and chances by the line's own lead time; no chance at all if it is older than that."""
    lead = due["lead_days"].to_numpy()
    left = np.where(lead >= age[:, None], due["lead_chances"].to_numpy(), 0)
    times = np.fmax(lead - age[:, None], 0) / timeline.calendar.days
    return times, left / np.maximum(left.sum(axis=1, keepdims=True), 1e-300)


def _note_overdue(due: pl.DataFrame, notices: Notices) -> None:
    if len(late := due.filter("overdue", written_off=0)["label"]):
        notices.add("overdue_orders", items=late)
    if len(gone := due.filter(pl.col("written_off") > 0)["label"]):
        notices.add("written_off_orders", items=gone)


def _note_unconfirmed(due: pl.DataFrame, notices: Notices) -> None:
    if len(marked := due.filter("marked", written_off=0)["label"]):
        notices.add("marked_orders", items=marked)
    undated = pl.col("ordered_on").is_null(), pl.col("expected_on").is_null()
    if count := len(due.filter(undated)):
        notices.add("undated_orders", orders=count)


def _widened(table: np.ndarray, width: int) -> np.ndarray:
    return np.pad(table.astype(float), ((0, 0), (0, width - table.shape[1])))
