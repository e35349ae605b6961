"""Groups of options that several commands share."""

from collections.abc import Callable
from functools import partial, wraps
from pathlib import Path
from typing import Any

import click

from restock.cli.paths import PATH as PATH
from restock.settings import Config, ReadOptions, Settings
from restock.settings.loading import BLANKS, DATE_ORDERS, READ_PARSERS
from restock.settings.planning import PARSERS
from restock.settings.values import METHODS, PERIODS, POLICIES, UNMET

Decorator = Callable[[Callable[..., Any]], Callable[..., Any]]


def _option(name: str, metavar: str | tuple[str, ...], help: str) -> Decorator:
    """Values stay text here, so that options and restock.toml share their parsers."""
    shown = metavar if isinstance(metavar, str) else "|".join(metavar)
    return click.option(name, metavar=shown, help=help)


_AS_OF = _option("--as-of", "DATE", "The last period of sales to use.  [default: the last one]")
HISTORY = (
    _AS_OF,
    _option("--period", PERIODS, "The history's period.  [default: from the dates]"),
    _option("--return-days", "TIME", "How far back a return may cancel a sale.  [default: 60d]"),
    _option("--country", "CODE", "Whose holidays the locations keep: DE, or DE-BY."),
    _option("--method", METHODS, "How demand is estimated.  [default: auto]"),
    _option("--scheduler", "ADDRESS", "Spread the work over this Dask cluster."),
)
DECISION = (
    _option(
        "--lead-time",
        "TIME",
        "14d, 2w, or a distribution: 7d:0.8,21d:0.2.  [default: learnt, or 7d]",
    ),
    _option("--lead-time-sd", "TIME", "The standard deviation of the lead time."),
    _option(
        "--review", "TIME", "Until the next chance to order; 0d is at any time.  [default: 7d]"
    ),
    _option("--service-level", "SHARE", "The chance of no shortage in a cycle.  [default: 95%]"),
    _option("--fill-rate", "SHARE", "The share of demand to serve at once."),
    _option("--holding-cost", "COST", "Per unit and time: 0.2/w, or 25%/y of the unit cost."),
    _option("--shortage-cost", "COST", "Per unit short; with --holding-cost it sets the target."),
    _option("--order-cost", "COST", "Per order placed."),
    _option("--unmet", UNMET, "What becomes of demand that finds no stock.  [default: lost]"),
    _option("--policy", POLICIES, "The ordering rule.  [default: auto]"),
)
RUN = (
    _option("--abc-targets", "A=SHARE,...", "A target for each class of item, by value."),
    _option("--budget", "AMOUNT", "The most to spend on this run's orders."),
    _option("--horizon", "TIME", "How far ahead to forecast and plan."),
    click.option(
        "--rebalance/--no-rebalance",
        default=None,
        help="Move stock that one shop can spare to another.",
    ),
    _option("--keep-runs", "N", "How many runs keep their recommendations.  [default: 30]"),
)
PLANNING = DECISION + HISTORY + RUN
EVERY_NIGHT = tuple(option for option in PLANNING if option is not _AS_OF)

READING = (
    click.option(
        "--column",
        "columns",
        metavar="FIELD=HEADER",
        multiple=True,
        help="Name a column: item=Code, or stock.item=Code for one kind of file. Repeatable.",
    ),
    _option("--date-order", DATE_ORDERS, "Where a file cannot show which."),
    _option("--decimal", ("point", "comma"), "Where a file cannot show which."),
    _option("--encoding", "NAME", "The text encoding.  [default: detected]"),
    click.option(
        "--sheet",
        metavar="NAME",
        multiple=True,
        help="A sheet to read, or stock=NAME for one kind of file. Repeatable.",
    ),
    _option("--blanks", BLANKS, "Empty cells under a period's header.  [default: unknown]"),
)
LOADING = (
    _option(
        "--source", "NAME", "The sales channel, or one of several lists of promotions and the like."
    ),
    click.option(
        "--replace", is_flag=True, help="The file is the whole truth for its locations and dates."
    ),
)
PREFECT = (click.option("--prefect", is_flag=True, help="Run as a Prefect flow."),)

_PLACES = (
    click.option("--db", type=PATH, help="The database.  [default: restock.duckdb]"),
    click.option("--config", type=PATH, help="The settings file.  [default: restock.toml]"),
)


def configured(*groups: tuple[Decorator, ...], reread: bool = False) -> Decorator:
    """Add these groups, --db and --config to a command, and hand it a Config first.

    Options that are not settings, such as --prefect, still arrive by name. With `reread`
    the command gets a function that reads the settings afresh at each call, and so can handle
    a fault in them.
    """

    def decorate(command: Callable[..., Any]) -> Callable[..., Any]:
        @wraps(command)
        def invoke(db: Path | None, config: Path | None, **given: Any) -> Any:
            settings = Settings.parse(_take(given, PARSERS), _flag)
            read = ReadOptions.parse(_take(given, READ_PARSERS), _flag)
            resolve = partial(_resolve, *places(), settings, read)
            return command(resolve if reread else resolve(), **given)

        decorated: Callable[..., Any] = invoke
        for option in reversed([option for group in (*groups, _PLACES) for option in group]):
            decorated = option(decorated)
        return decorated

    return decorate


def places() -> tuple[Path | None, Path | None]:
    """--config and --db, given after the current command's name or before it."""
    context = click.get_current_context()
    own, before = context.params, context.find_root().params
    return own["config"] or before.get("config"), own["db"] or before.get("db")


def _resolve(path: Path | None, db: Path | None, settings: Settings, read: ReadOptions) -> Config:
    return Config.find(path).with_options(db, settings, read)


def _take(given: dict[str, Any], names: dict[str, Any]) -> dict[str, Any]:
    return {name: given.pop(name) for name in names if name in given}


def _flag(name: str) -> str:
    return "--column" if name == "columns" else f"--{name.replace('_', '-')}"
