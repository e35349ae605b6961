"""The commands that say why: report and explain."""

import textwrap
from pathlib import Path
from typing import TYPE_CHECKING

import click

from restock.cli import options
from restock.cli.options import configured
from restock.cli.progress import progress
from restock.cli.text import printable
from restock.settings import ROW_SETTINGS, Config
from restock.settings.values import METHODS

if TYPE_CHECKING:
    from restock.presentation.explanation.story import Story
    from restock.presentation.explanation.workings import SumRow

_MARGIN = 10


@click.command()
@click.option(
    "--output", "-o", type=options.PATH, help="Where to write.  [default: report.html, beside --db]"
)
@click.option(
    "--backtest/--no-backtest",
    default=None,
    help="Replay the past for the proof.  [default: if none is stored, and it is quick]",
)
@configured()
def report(config: Config, output: Path | None, backtest: bool | None) -> None:
    """Write the current advice as one HTML file.

    It works offline, and can be mailed. The database is not changed.
    """
    from restock.cli.screen import show
    from restock.flows.report import write_report

    with progress() as tell:
        summary = write_report(config, output, tell, backtest=backtest)
    show(summary)


@click.command()
@click.argument("item")
@click.option("--location", metavar="NAME", help="Only this one.")
@click.option("--method", metavar="|".join(METHODS), help="How demand is estimated.")
@configured(options.DECISION)
def explain(config: Config, item: str, location: str | None) -> None:
    """Show how an item's order follows from its sales.

    The other options ask what if. They beat the item's own settings, and store nothing.
    """
    from restock.cli.screen import show_table
    from restock.flows.explain import explain

    # Only what was typed is a what-if: restock.toml may have changed since the run.
    typed = click.get_current_context().params
    what_if = {name: typed[name] for name in ROW_SETTINGS if typed.get(name) is not None}
    explanation = explain(config, item, location, what_if)
    for story in explanation.stories:
        _show_story(story)
        if story.what_if:
            click.secho(printable(f"What if {explanation.asked}"), bold=True)
            _show_sum(story.what_if.workings)
            show_table(story.what_if.comparison)
            click.echo()
    for note in (explanation.source, *explanation.notes):
        click.echo(printable(note), err=True)


def _show_story(story: "Story") -> None:
    click.secho(printable(story.title), bold=True)
    _show_step("", [story.reason], margin=0)
    click.echo()
    for heading, sentences in story.steps.items():
        _show_step(heading, sentences)
    _show_sum(story.workings)
    _show_step("Result", story.outcome)
    click.echo()


def _show_step(heading: str, sentences: list[str], margin: int = _MARGIN) -> None:
    from restock.cli.screen import console

    for sentence in sentences:
        for part in textwrap.wrap(printable(sentence), max(console().width - margin, 20)):
            click.echo(click.style(heading.ljust(margin), bold=True) + part)
            heading = ""


def _show_sum(entries: "list[SumRow]") -> None:
    from restock.presentation.wording import units

    amounts = [units(abs(entry.amount)) for entry in entries]
    width = max(map(len, amounts), default=0)
    click.echo()
    for position, (entry, amount) in enumerate(zip(entries, amounts, strict=True)):
        sign = "=" if entry.is_total else "-" if entry.amount < 0 else "+" if position else " "
        text = f"{sign:>{_MARGIN + 1}} {amount:>{width}}  {printable(entry.words)}"
        click.secho(text, bold=entry.is_total)
    click.echo()
