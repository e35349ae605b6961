"""The options of `restock export` that concern an ERP's import file."""

import click


def _pairs(ctx: click.Context, option: click.Parameter, given: tuple[str, ...]) -> dict[str, str]:
    pairs = {ours.strip(): theirs.strip() for ours, _, theirs in (p.partition("=") for p in given)}
    if not all(pairs) or not all(pairs.values()):
        raise click.BadParameter('write it like "main=WH/Stock".')
    return pairs


ERP_OPTIONS = (
    click.option(
        "--warehouse",
        "warehouses",
        metavar="LOCATION=NAME",
        multiple=True,
        callback=_pairs,
        help="A location's name in the ERP. Repeatable, like --supplier and --location.",
    ),
    click.option(
        "--purchase-orders", is_flag=True, help="For an ERP: the approved orders, not the levels."
    ),
    click.option(
        "--order", "orders", metavar="CODE", multiple=True, help="Only this purchase order."
    ),
    click.option(
        "--unit", metavar="NAME", help="The ERP's name for one unit, where items has no stock_unit."
    ),
)
