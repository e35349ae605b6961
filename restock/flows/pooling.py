"""Compare a stock at each location with shared pools. Nothing is stored."""

from collections.abc import Sequence
from contextlib import closing
from functools import partial

import polars as pl

from restock.flows.records import read_inputs
from restock.flows.retrain import model_to_read
from restock.planning.network.pool_groups import compare_pools, pools_of
from restock.presentation.summaries.pooling_summary import pooling_summary
from restock.presentation.summary import Summary
from restock.progress import Progress
from restock.settings import Config
from restock.warehouse import database, ledger


def what_if(
    config: Config, groups: Sequence[str], delay: float, progress: Progress
) -> tuple[pl.DataFrame, Summary]:
    """A group is written "A,B" or "North=A,B"; with none, all locations form one pool."""
    with closing(database.reader(config.db)) as con:
        inputs = read_inputs(con, config.settings)
        pools = pools_of(groups, inputs.lines)
        model = model_to_read(con, inputs, ledger.model_of_night(con, inputs.timeline.as_of))
        rows = compare_pools(inputs, model, pools, delay, partial(progress, "Pooling"))
    return rows.drop("unit_cost").sort("pool", "item"), pooling_summary(rows, delay, inputs.notices)
