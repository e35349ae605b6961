"""What to do with an ERP's import file, and what could go wrong there."""

from collections.abc import Collection

import polars as pl

from restock.presentation.summary import Summary, counted


def add_odoo_rules(summary: Summary, lines: pl.DataFrame, version: int | None) -> None:
    """`version` is None if the user named none."""
    summary.next_steps.append(
        "In Odoo: Inventory, Reordering Rules, Import records. Odoo orders below the minimum, "
        "not at it, so each minimum lies just above reorder_point."
    )
    packed = lines.filter(pl.col("pack_size") != 1, pl.col("order_up_to") > 0).height
    if not packed:
        return
    rules = counted(packed, "rule")
    if version is None:
        summary.warn(
            "odoo_version",
            f"This file suits Odoo 17 or older. Odoo 18 would order too little or nothing under "
            f"{rules} with a pack size. Name your version: --format odoo17, odoo18 or odoo19.",
        )
    elif version == 18:
        summary.notes.append(
            f"Odoo 18 rounds an order down to whole packs, so in {rules} the maximum is "
            "order_up_to plus just under a pack. Export again after an upgrade."
        )
    elif version >= 19:
        summary.warn(
            "odoo_packs",
            f"Odoo 19 cannot import the pack size of {rules}. For whole packs, give the product "
            "a vendor's unit or the rule a Multiple there. Later imports keep it.",
        )


def add_erpnext_levels(summary: Summary, lines: pl.DataFrame, added: int) -> None:
    """`added` of the lines were not asked for, but belong to an item that was."""
    summary.next_steps += [
        "In ERPNext: Data Import, document type Item, Update Existing Records. The file replaces "
        "each item's whole reorder table, also for warehouses that restock does not know.",
        "ERPNext orders nothing until Stock Settings has Raise Material Request When Stock "
        "Reaches Re-order Level switched on.",
    ]
    if added:
        summary.notes.append(
            f"The file also has {counted(added, 'rule')} for these items' other locations, which "
            "the import would otherwise erase."
        )
    if transfers := lines.filter(supply="transfer").height:
        summary.notes.append(
            f"A depot supplies {counted(transfers, 'line')}, whose request type is Transfer."
        )


def add_odoo_orders(summary: Summary, lines: pl.DataFrame) -> None:
    """`lines` are those of the exported orders."""
    summary.next_steps.append(
        "In Odoo: Purchase, Requests for Quotation, Import records. Then check and confirm them. "
        "Importing an order again updates it."
    )
    if unpriced := lines["unit_cost"].null_count():
        summary.notes.append(
            f"No unit cost is known for {counted(unpriced, 'line')}, so the file has no prices, "
            "and Odoo uses its own."
        )


def add_erpnext_orders(summary: Summary, lines: pl.DataFrame) -> None:
    """`lines` are those of the exported orders."""
    summary.next_steps.append(
        "In ERPNext: Data Import, document type Purchase Order, Insert New Records. Then check "
        "and submit the drafts. Importing an order again adds a second one."
    )
    if lines["ordered_on"].n_unique() > 1:
        summary.warn(
            "earlier_orders",
            f"The file has orders from as far back as {lines['ordered_on'].min()!s}. If ERPNext "
            "has some of them already, choose the others with --order.",
        )


def add_orders_without_supplier(summary: Summary, lines: pl.DataFrame) -> None:
    """`lines` were left out of the file."""
    if codes := lines["order_code"].unique(maintain_order=True).to_list():
        summary.warn(
            "no_supplier",
            f"Left out, since an ERP needs a supplier: {', '.join(codes)}. Enter each by hand, "
            "and name the suppliers in an items file.",
        )


def add_unnamed_locations(
    summary: Summary, lines: pl.DataFrame, named: Collection[str], example: str
) -> None:
    """Show how to rename a location, if some went out under restock's own name."""
    if unnamed := sorted(set(lines["location"].unique()) - set(named)):
        summary.notes.append(
            "Locations must be spelt as in the ERP. To rename one, pass something like "
            f'--warehouse "{unnamed[0]}={example}".'
        )
