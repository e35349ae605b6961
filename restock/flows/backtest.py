"""Run a backtest on what is loaded, and store its tables."""

from functools import partial

import polars as pl

from restock.evaluation.backtest import Backtest, run_backtest
from restock.evaluation.origins import ORIGINS
from restock.flows.records import read_inputs
from restock.presentation.summaries.backtest_summary import headline, scope
from restock.progress import Progress, silent
from restock.settings import Settings
from restock.warehouse import publishing
from restock.warehouse.queries import Connection

TABLES = ("backtests", "policy_replays", "pooling_backtests", "backtest_headline")


def backtest(
    con: Connection, settings: Settings, progress: Progress = silent, nights: int = ORIGINS
) -> Backtest:
    """Fill `TABLES`."""
    on_origin = partial(progress, "Replaying past nights")
    found = run_backtest(read_inputs(con, settings), on_origin, nights)
    words = pl.DataFrame({"headline": [headline(found.comparison)], "scope": [scope(found)]})
    tables = zip(TABLES, (found.scores, found.replays, found.pooling, words), strict=True)
    publishing.store_backtest(con, found.as_of, dict(tables))
    return found
