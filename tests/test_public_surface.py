"""Programs rely on these names for good. public_surface.txt may gain lines, but never lose one.

To record additions: python tests/test_public_surface.py > tests/public_surface.txt
"""

import dataclasses
import inspect
from pathlib import Path

import click

import restock
from restock import cli
from restock.settings.kinds import KINDS
from restock.settings.loading import READ_PARSERS
from restock.settings.planning import PARSERS
from restock.settings.service import Notify, Schedule
from restock.warehouse import database


def python_names():
    yield f"restock.recommend{parameters(restock.recommend)}"
    for name, error in inspect.getmembers(restock.errors, inspect.isclass):
        status = getattr(error, "exit_status", None)
        yield f"restock.errors.{name}" + (f", exit status {status}" if status else "")
    for package in (restock.estimation, restock.policies):
        for name in package.__all__:
            thing, path = getattr(package, name), f"{package.__name__}.{name}"
            if not inspect.isclass(thing):
                yield f"{path}{parameters(thing)}"
                continue
            fields = dataclasses.fields(thing) if dataclasses.is_dataclass(thing) else ()
            members = dict.fromkeys([*(field.name for field in fields), *dir(thing)])
            yield f"{path}: {', '.join(m for m in members if not m.startswith('_'))}"


def parameters(function):
    signature = inspect.signature(function)
    plain = [p.replace(annotation=p.empty) for p in signature.parameters.values()]
    return signature.replace(parameters=plain, return_annotation=signature.empty)


def commands():
    context = click.Context(cli.restock)
    for name in cli.COMMANDS:
        for option in cli.restock.get_command(context, name).params:
            yield f"restock {name} {' '.join([*option.opts, *option.secondary_opts])}"


def settings():
    yield from (f"restock.toml {name}" for name in ("db", *PARSERS, *READ_PARSERS))
    for table in (Schedule, Notify):
        for field in dataclasses.fields(table):
            yield f"restock.toml [{table.__name__.lower()}] {field.name}"
    for kind, spec in KINDS.items():
        yield from (f"input {kind}.{field}" for field in spec.fields)


def columns():
    query = """
        SELECT table_name, column_name, data_type FROM duckdb_columns()
        WHERE schema_name = 'main' AND NOT internal ORDER BY table_name, column_index
    """
    with database.memory() as con:
        yield from ("{}.{} {}".format(*row) for row in con.execute(query).fetchall())


def surface():
    return [*python_names(), *commands(), *settings(), *columns()]


def test_the_public_surface_is_the_recorded_one():
    recorded = Path(__file__).with_name("public_surface.txt").read_text(encoding="utf-8")
    assert surface() == recorded.splitlines()


if __name__ == "__main__":
    print(*surface(), sep="\n")
