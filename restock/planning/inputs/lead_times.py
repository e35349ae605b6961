"""When goods come: each line's lead time, and its supplier's order days."""

import numpy as np
import polars as pl

from restock.estimation.lead_times import learning, nodes
from restock.estimation.lead_times.record import Basis, LeadTimes
from restock.planning.inputs.line_settings import first_given
from restock.planning.inputs.timeline import Timeline, day_number
from restock.planning.notices import Notices, notice
from restock.planning.records import Records
from restock.policies.ordering import order_days
from restock.settings import Settings
from restock.settings.values import parse_order_days

LEAD_TIME_DAYS = 7.0
_BASES = ("from_files", "as_given", "by_default", "from_other_suppliers", "from_deliveries")


def learn(orders: pl.DataFrame, timeline: Timeline) -> LeadTimes:
    """Each supplier's record of deliveries, from the orders that the user's own files list."""
    placed = orders.filter(~pl.col("marked"))
    return learning.learn(
        supplier=as_ids(placed["supplier_id"]),
        item=as_ids(placed["item_id"]),
        ordered=as_days(placed["ordered_on"]),
        received=as_days(placed["received_on"]),
        order=as_ids(placed["order_code"].rank("dense")),
        today=day_number(timeline.start) - 1,
    )


def with_usual_suppliers(lines: pl.DataFrame, record: LeadTimes) -> pl.DataFrame:
    """Where the items file names no supplier, take that of the item's latest order."""
    usual = pl.Series(record.usual_supplier(as_ids(lines["item_id"])), dtype=pl.Int32)
    return lines.with_columns(pl.col("supplier_id").fill_null(usual.replace(-1, None)))


def with_lead_times(
    lines: pl.DataFrame, settings: Settings, record: LeadTimes, notices: Notices
) -> pl.DataFrame:
    """Adds lead_days and lead_chances, with one value for each possible lead time."""
    table, is_given = _given_lead_times(lines, settings)
    learnt = record.distribution(as_ids(lines["supplier_id"]), as_ids(lines["item_id"]))
    from_record = ~is_given & learnt.learnt
    table[:, from_record, : nodes.NODES] = learnt.days[from_record], learnt.probability[from_record]
    sd = lines["lead_time_sd"].fill_null(0).to_numpy()
    spread = (sd > 0) & (from_record | (table[1, :, 0] == 1))
    if spread.any():
        mean = nodes.Nodes(*table[:, spread]).mean()
        table[:, spread, : nodes.NODES] = nodes.from_mean_sd(mean, sd[spread])
    table = table[:, :, : np.flatnonzero(table[1].any(axis=0))[-1] + 1]
    in_row = lines.select(pl.coalesce("item_lead_time", "supplier_lead_time")).to_series()
    causes = [in_row.is_not_null().to_numpy(), is_given, ~from_record, learnt.basis == Basis.POOL]
    source = np.select(causes, range(len(causes)), len(causes))
    _note_lead_times(table, source, notices)
    if record.unusable:
        notices.add("impossible_deliveries", lines=record.unusable)
    return lines.with_columns(lead_days=table[0], lead_chances=table[1])


def with_order_days(lines: pl.DataFrame, timeline: Timeline) -> pl.DataFrame:
    """Adds can_order and wait_days, and lets order days stretch the review and the lead time."""
    texts = lines["order_days"].drop_nulls().unique()
    sets = {text: order_days.day_set(parse_order_days(text, "order_days")) for text in texts}
    chance = order_days.next_chance(
        lines["order_days"].replace_strict(sets, default=0, return_dtype=pl.Int64).to_numpy(),
        weekday=timeline.start.weekday(),
        review=lines["review_days"].to_numpy(),
        between_runs=timeline.calendar.days + timeline.days_shut,
    )
    lead = lines["lead_days"].to_numpy() + np.where(chance.due, chance.wait, 0)[:, None]
    return with_lead_days(lines, lead).with_columns(
        can_order=chance.due, wait_days=chance.wait, review_days=chance.review
    )


def with_lead_days(lines: pl.DataFrame, lead: np.ndarray) -> pl.DataFrame:
    """Sets the possible lead times, and lead_time_days to their mean."""
    mean = nodes.Nodes(lead, lines["lead_chances"].to_numpy()).mean()
    return lines.with_columns(lead_days=lead, lead_time_days=mean)


def expected_on(timeline: Timeline) -> pl.Expr:
    """The date on which a line's order of tonight should land."""
    day = day_number(timeline.start) + (pl.col("lead_time_days") - 1e-6).ceil()
    return day.cast(pl.Int32).cast(pl.Date)


def _given_lead_times(lines: pl.DataFrame, settings: Settings) -> tuple[np.ndarray, np.ndarray]:
    """Days and chances, each by line and value, and which lines have more than the default."""
    distributions: dict[tuple[tuple[float, float], ...], int] = {((LEAD_TIME_DAYS, 1.0),): 0}
    number = first_given(
        lines,
        settings,
        "lead_time",
        pl.Int64,
        lambda pairs: distributions.setdefault(pairs, len(distributions)),
    )
    index = lines.with_columns(index=number)["index"]
    table = np.zeros((2, len(distributions), max(nodes.NODES, *map(len, distributions))))
    for pairs, row in distributions.items():
        table[:, row, : len(pairs)] = np.transpose(pairs)
    return table[:, index.fill_null(0).to_numpy()], index.is_not_null().to_numpy()


def _note_lead_times(table: np.ndarray, basis: np.ndarray, notices: Notices) -> None:
    mean, clauses = nodes.Nodes(*table).mean(), []
    for index in np.unique(basis):
        rows = basis == index
        clause = notice(
            f"lead_time_{_BASES[index]}",
            days=(mean[rows].min(), mean[rows].max()),
            random=notice("on_average") if table[1, rows].max(axis=1).min() < 0.99 else None,
            share=None if rows.all() else notice("on_lines", lines=int(rows.sum())),
        )
        clauses.append(clause)
    notices.add("lead_time", clauses=clauses)


def lead_time_rows(records: Records, record: LeadTimes) -> pl.DataFrame:
    """The rows of the view `lead_times`."""
    suppliers = records.codes("supplier").select(supplier_id="id", supplier="code")
    rows = pl.DataFrame(record.summary()._asdict()).cast({"supplier_id": pl.Int32})
    return rows.join(suppliers, on="supplier_id", how="left").drop("supplier_id")


def as_ids(column: pl.Series) -> np.ndarray:
    """With -1 for null."""
    return column.cast(pl.Int64).fill_null(-1).to_numpy()


def as_days(column: pl.Series) -> np.ndarray:
    """Dates as days since 1970, with NaN for null."""
    return column.to_physical().cast(pl.Float64).to_numpy()
