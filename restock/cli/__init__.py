"""The command line: arguments in, tables out.

A command imports its flow only once it is called, so that `--help` answers at once.
"""

import atexit
import gc
import os
import pkgutil
from pathlib import Path

import click

from restock import allocator
from restock.cli.exits import tidy_exits
from restock.cli.paths import PATH
from restock.settings.values import suggestion

# In the order of `restock --help`.
COMMANDS = {
    "app": "restock.cli.app:app",
    "demo": "restock.cli.starting:demo",
    "init": "restock.cli.starting:init",
    "run": "restock.cli.planning:run",
    "load": "restock.cli.loading:load",
    "undo": "restock.cli.loading:undo",
    "plan": "restock.cli.planning:plan",
    "retrain": "restock.cli.planning:retrain",
    "backtest": "restock.cli.planning:backtest",
    "pool": "restock.cli.pooling:pool",
    "explain": "restock.cli.reporting:explain",
    "report": "restock.cli.reporting:report",
    "export": "restock.cli.export:export",
    "approve": "restock.cli.purchasing:approve",
    "orders": "restock.cli.purchasing:orders",
    "documents": "restock.cli.purchasing:documents",
    "receive": "restock.cli.purchasing:receive",
    "cancel": "restock.cli.purchasing:cancel",
    "unmark": "restock.cli.export:unmark",
    "sql": "restock.cli.sql:sql",
    "status": "restock.cli.serving:status",
    "serve": "restock.cli.serving:serve",
}


class _Commands(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(COMMANDS)

    def get_command(self, ctx: click.Context, name: str) -> click.Command | None:
        if name in COMMANDS:
            return pkgutil.resolve_name(COMMANDS[name])
        if not ctx.resilient_parsing and not name.startswith("-"):
            ctx.fail(f"No such command {name!r}. {suggestion(name, COMMANDS)}".strip())
        return None

    def invoke(self, ctx: click.Context) -> object:
        with tidy_exits():
            return super().invoke(ctx)


@click.group(
    cls=_Commands,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
    epilog="New here? Try `restock app` in a browser, or `restock demo`, then `restock run SALES`.",
)
@click.version_option(package_name="restock")
@click.option("--db", type=PATH, hidden=True)
@click.option("--config", type=PATH, hidden=True)
def restock(db: Path | None, config: Path | None) -> None:
    """Turn a sales history into tonight's purchase orders."""


def main() -> None:
    """Run the command that the process was started with."""
    # Imports make many objects and no garbage: combing them, now and at exit, is a fifth of a
    # small shop's run.
    gc.set_threshold(50_000)
    atexit.register(gc.freeze)
    allocator.keep_freed_memory()
    # Arrow's own allocator reserves a gibibyte at once, which counts under a limit like ulimit's.
    os.environ.setdefault("ARROW_DEFAULT_MEMORY_POOL", "system")
    # Patterns are expanded by the reader, which knows which option each belongs to.
    restock(prog_name="restock", windows_expand_args=False)
