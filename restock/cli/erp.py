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
)
