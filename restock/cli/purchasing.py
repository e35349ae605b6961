"""The commands that make orders of the advice, and follow them until they come."""

import math
from datetime import datetime
from pathlib import Path

import click

from restock.cli.options import configured
from restock.cli.paths import PATH
from restock.cli.performing import perform
from restock.settings import Config
from restock.settings.loading import DATE_ORDERS

_DATE = click.DateTime(["%Y-%m-%d"])
_CONVENTIONS = (
    click.option("--decimal", metavar="point|comma", help="Where FILE cannot show which."),
    click.option("--date-order", metavar="|".join(DATE_ORDERS), help="Likewise."),
)


def _quantities(
    ctx: click.Context, argument: click.Parameter, given: tuple[str, ...]
) -> dict[str, float | None]:
    quantities: dict[str, float | None] = {}
    for word in given:
        item, equals, text = word.rpartition("=")
        if (item if equals else word) in quantities:
            raise click.BadParameter(f'"{word}" names an item for the second time.')
        if not equals:
            quantities[word] = None
            continue
        try:
            units = float(text)
        except ValueError:
            units = math.nan
        if not item or not 0 < units < math.inf:
            raise click.BadParameter(f'write "{word}" like TEA=120 or TEA=2.5, above zero.')
        quantities[item] = units
    return quantities


@click.command()
@click.argument("file", required=False, type=PATH)
@click.option("--supplier", "suppliers", metavar="NAME", multiple=True, help="Only this one.")
@click.option("--location", "locations", metavar="NAME", multiple=True, help="Only this one.")
@click.option(
    "--item", "items", metavar="CODE", multiple=True, help="Only this one, even if flagged review."
)
@click.option("--outdated", is_flag=True, help="Even if a later run or load has outdated it.")
@click.option("--no-documents", is_flag=True, help="Write no PDF, workbook or mail draft.")
@click.option("--dry-run", is_flag=True, help="Show the orders, and change nothing.")
@configured(_CONVENTIONS)
def approve(
    config: Config,
    file: Path | None,
    suppliers: tuple[str, ...],
    locations: tuple[str, ...],
    items: tuple[str, ...],
    outdated: bool,
    no_documents: bool,
    dry_run: bool,
) -> None:
    """Make numbered orders of the advice, ready to send.

    FILE is an export in which you have changed, removed or added lines. Without one, the current
    advice is approved, transfers included, less the lines flagged review. --supplier, --location
    and --item may be repeated. The documents go to the folder purchase-orders.
    """
    from restock.flows import purchasing

    names = {"supplier": suppliers, "location": locations, "item": items}
    approval = purchasing.Approval(file, names, outdated, not no_documents, dry_run)
    perform(purchasing.approve(config, approval))


@click.command()
@click.argument("order", required=False)
@configured()
def orders(config: Config, order: str | None) -> None:
    """List the approved orders that are open, or one's lines."""
    from restock.cli.screen import show
    from restock.flows import purchasing

    show(purchasing.listing(config, order))


@click.command()
@click.argument("orders", nargs=-1, metavar="[ORDER]...")
@configured()
def documents(config: Config, orders: tuple[str, ...]) -> None:
    """Write orders' documents again; by default the open ones'."""
    from restock.flows import purchasing

    perform(purchasing.documents(config, orders))


@click.command()
@click.argument("order")
@click.argument("items", nargs=-1, metavar="[ITEM[=QUANTITY]]...", callback=_quantities)
@click.option("--on", type=_DATE, metavar="YYYY-MM-DD", help="When it came.  [default: today]")
@configured()
def receive(
    config: Config, order: str, items: dict[str, float | None], on: datetime | None
) -> None:
    """Record a delivery: all of an order, or these quantities.

    Quantities are in the units that you sell. They count as on hand until a later count.
    """
    from restock.flows import purchasing

    perform(purchasing.receive(config, order, items, on.date() if on else None))


@click.command()
@click.argument("order")
@click.argument("items", nargs=-1, metavar="[ITEM[=QUANTITY]]...", callback=_quantities)
@configured()
def cancel(config: Config, order: str, items: dict[str, float | None]) -> None:
    """Cancel what is open of an order, or of some of its items."""
    from restock.flows import purchasing

    perform(purchasing.cancel(config, order, items))
