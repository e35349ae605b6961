"""Plan every line: forecasts, levels and orders block by block, then the rules over all lines."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass

import polars as pl

from restock.estimation.model import Model
from restock.planning import order_checks
from restock.planning.blocks.block import Block
from restock.planning.blocks.solving import BlockPlan, PlanOptions, plan_block
from restock.planning.excess_stock import excess_stock
from restock.planning.inputs.lead_times import lead_time_rows
from restock.planning.inputs.preparation import PlanningInputs
from restock.planning.network.pooling import pooling_total
from restock.planning.notices import Notices
from restock.planning.order_constraints import apply_constraints, has_constraints
from restock.planning.planned_orders import cycles_ahead, orders_ahead
from restock.planning.promotion_effects import shared_effect_rows
from restock.planning.review import with_review
from restock.planning.stockouts import lost_sales, note_stockouts
from restock.planning.successions import note_successions
from restock.planning.tables import REVIEWED_LINES

Tables = dict[str, pl.DataFrame]
Executor = Callable[[Iterable[Block], PlanOptions], Iterator[BlockPlan]]
"""Calls `plan_block` on each block, anywhere, and yields the results in order."""


_SUMMED_UP = ("pooling", "expiring_stock")  # the tables that notices are drawn from


@dataclass(frozen=True)
class Plan:
    lines: pl.DataFrame
    """A `REVIEWED_LINES` table."""
    trace: pl.DataFrame
    """A `TRACE` table."""
    tables: Tables
    """Forecasts, transfers and the like, by the name of their view."""
    totals: pl.DataFrame
    """One row: order_lines, order_value and order_units."""
    notices: Notices


def in_sequence(blocks: Iterable[Block], options: PlanOptions) -> Iterator[BlockPlan]:
    """The executor that plans one block after another, here."""
    return (plan_block(block, options) for block in blocks)


def plan(
    inputs: PlanningInputs,
    model: Model,
    executor: Executor = in_sequence,
    sink: Callable[[Tables, int, int], None] | None = None,
) -> Plan:
    """Decide tonight's orders.

    All forecasts together may not fit in memory. A `sink` takes each block's tables, with the
    number of blocks done and in all, and the plan then leaves those tables out.
    """
    notices, budget, parts = Notices(inputs.notices), inputs.settings.budget, list(inputs.parts())
    options = PlanOptions.of(inputs, model)._replace(
        cycles=cycles_ahead(inputs), with_curves=has_constraints(inputs.lines, budget)
    )
    blocks = []
    for done, block in enumerate(executor(map(inputs.block, parts), options), 1):
        if sink:
            sink(block.tables, done, len(parts))
            block = block._replace(tables={name: block.tables[name] for name in _SUMMED_UP})
        blocks.append(block)
    whole = BlockPlan.joined(blocks)
    lines, trace = apply_constraints(whole.lines, budget, notices)
    lines = with_review(lines, inputs, notices)
    lines = order_checks.without_blind_promises(lines, notices)
    order_checks.note_expiry(lines, whole.tables["expiring_stock"], notices)
    totals, tables = order_checks.order_totals(lines), {} if sink else whole.tables
    order_checks.note_shortfalls(lines, notices)
    note_stockouts(lines, notices)
    if not inputs.timeline.is_history:
        tables["lead_times"] = lead_time_rows(inputs.records, inputs.lead_times)
        tables["planned_orders"] = orders_ahead(lines, inputs)
        tables["shared_promotion_effects"] = shared_effect_rows(model, inputs.promotions)
        tables["excess_stock"] = excess_stock(lines, inputs)
        tables["lost_sales"] = lost_sales(lines)
        note_successions(lines, inputs.timeline, notices)
        order_checks.note_transfers(lines, notices)
        if len(pooling := whole.tables["pooling"]):
            notices.append(pooling_total(pooling))
        order_checks.note_unusual_total(inputs, totals, notices)
    return Plan(
        REVIEWED_LINES.conform(lines), pl.concat([whole.trace, trace]), tables, totals, notices
    )
