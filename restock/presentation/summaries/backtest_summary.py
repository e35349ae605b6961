"""Sum up a backtest: the levels against later demand, and whole policies replayed."""

from duckdb import DuckDBPyConnection

from restock.presentation.summary import Summary, Table
from restock.settings import Config

_FORMATS = {
    "Promised": ".1%",
    "Achieved": ".1%",
    "Fill rate": ".1%",
    "Stock": ",.1f",
    "Cost": ",.2f",
}
_SCORES = "promised, achieved, fill_rate, stock, cost"
_TABLES = (
    (
        "Levels against the demand that followed",
        ("Method", "Windows"),
        f"SELECT method, windows, {_SCORES} FROM backtests WHERE class = 'all'",
    ),
    (
        "Orders replayed, with stock carried forward",
        ("Method", "Rule"),
        f"SELECT method, rule, {_SCORES} FROM policy_replays",
    ),
)


def add_backtest(summary: Summary, con: DuckDBPyConnection, config: Config) -> None:
    """Add the tables of the latest backtest."""
    for title, labels, query in _TABLES:
        if rows := con.execute(query).fetchall():
            summary.tables.append(Table(title, (*labels, *_FORMATS), rows, _FORMATS))
    by_class = config.command('sql "FROM backtests"')
    summary.next_steps.append(f"See fast, slow and new items apart: {by_class}")
