"""The commands that send orders out, and take back their marks."""

from typing import Any

import click

from restock.cli.erp import ERP_OPTIONS
from restock.cli.options import configured
from restock.cli.performing import perform
from restock.settings import Config
from restock.settings.erp import ERP_FORMATS

FORMATS = ("csv", "xlsx", "parquet", *ERP_FORMATS)


@click.command()
@click.argument("target")
@click.option(
    "--format",
    type=click.Choice(FORMATS, case_sensitive=False),
    help="odoo17, odoo18, odoo19 and erpnext write an ERP's import file.  "
    "[default: from the file's name]",
)
@click.option("--mark-ordered", is_flag=True, help="Count these lines as on order from now on.")
@click.option("--supplier", "suppliers", metavar="NAME", multiple=True, help="Only this one.")
@click.option("--location", "locations", metavar="NAME", multiple=True, help="Only this one.")
@click.option("--all", "everything", is_flag=True, help="Also lines with nothing to order.")
@click.option("--transfers", is_flag=True, help="The moves between locations, not the purchases.")
@click.option("--table", metavar="NAME", help="The database table.  [default: restock_orders]")
@configured(ERP_OPTIONS)
def export(config: Config, **options: Any) -> None:
    """Write the current orders to a file or a database.

    TARGET is a .csv, .xlsx or .parquet file, - for standard output, sqlite:///shop.db or
    postgresql://USER@HOST/DATABASE. A workbook has a sheet for each supplier.
    """
    from restock.cli.screen import show
    from restock.flows import export as flow

    show(flow.export(config, flow.Request(**options)))


@click.command()
@click.argument("items", nargs=-1, metavar="[ITEM]...")
@click.option("--supplier", "suppliers", metavar="NAME", multiple=True, help="Only this one.")
@click.option("--location", "locations", metavar="NAME", multiple=True, help="Only this one.")
@configured()
def unmark(
    config: Config, items: tuple[str, ...], suppliers: tuple[str, ...], locations: tuple[str, ...]
) -> None:
    """Stop counting marked lines as on order.

    This cancels open lines of `export --mark-ordered` and of `approve`, whatever their order.
    With nothing named, all of them go.
    """
    from restock.flows import pipelines

    names = {"item": items, "supplier": suppliers, "location": locations}
    perform(pipelines.unmark(config, names))
