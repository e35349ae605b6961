"""The evidence: a backtest, stored or made for the occasion, and past nights' promises."""

from dataclasses import replace
from typing import Any

from restock.errors import InputError
from restock.flows.recalling.run import Run
from restock.flows.surveying.night import Night
from restock.warehouse import queries, rewinding
from restock.warehouse.loading.command import Progress

# Each past night surveys the whole catalogue, so beyond this a backtest is no longer quick.
_QUICK_LINES = 5000
_TABLES = ("backtests", "policy_replays", "backtest_headline")
_RECORD = """
    SELECT as_of, sum(windows)::INTEGER AS windows,
        sum(promised * windows) / sum(windows) AS promised,
        sum(achieved * windows) / sum(windows) AS achieved
    FROM service_record GROUP BY as_of ORDER BY as_of
"""


def proof(run: Run, night: Night, wanted: bool | None, progress: Progress) -> dict[str, Any]:
    """`wanted` None makes a backtest only if none is stored and it is quick. None is kept."""
    con, obstacle = run.con, None
    if wanted is None:
        stored = queries.value(con, "SELECT count(*) FROM _store.backtest_headline")
        wanted = not stored and len(night.lines) <= _QUICK_LINES
    if wanted:
        from restock.flows.backtest import backtest

        rewinding.make_writable(con, (*_TABLES, "pooling_backtests"))
        try:
            backtest(con, replace(run.settings, scheduler=None), progress)
        except InputError as error:
            obstacle = str(error)
    scores, replays, summary = (
        queries.frame(con, f"FROM _store.{table}").to_dicts() for table in _TABLES
    )
    methods = {row["method"] for row in scores}
    return {
        "summary": summary[0] if summary else None,
        "is_fresh": wanted and not obstacle,
        "obstacle": obstacle,
        "method": run.settings.method if run.settings.method in methods else "auto",
        "scores": scores,
        "replays": replays,
        "record": queries.frame(con, _RECORD).to_dicts(),
    }
