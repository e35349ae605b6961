"""Make the file that an ERP imports: restock's levels, or its approved purchase orders."""

import polars as pl

from restock.errors import InputError
from restock.presentation.summaries import erp_summary
from restock.presentation.summary import Summary, counted
from restock.settings.erp import ERP_FORMATS, ODOO_VERSIONS, ErpRequest
from restock.warehouse.export import erp_lines, erpnext, odoo
from restock.warehouse.export.target import Target
from restock.warehouse.purchasing import advice, orders
from restock.warehouse.queries import Connection

_NO_LEVELS = "There is nothing to export under"
_ERPNEXT_WAREHOUSE = "Stores - AC"


def check(request: ErpRequest, target: Target) -> None:
    """Refuse options that only suit an ERP's file, or that do not suit one."""
    if (request.orders or request.unit is not None) and not request.purchase_orders:
        raise InputError("--order and --unit are for purchase orders.", "Add --purchase-orders.")
    if request.format not in ERP_FORMATS:
        if request.warehouses or request.purchase_orders:
            option = "--warehouse" if request.warehouses else "--purchase-orders"
            remedy = "Add --format odoo17, odoo18, odoo19 or erpnext."
            raise InputError(f"{option} is for an ERP's file.", remedy)
        return
    if target.kind not in ("csv", "xlsx"):
        raise InputError(f"--format {request.format} needs a file.", "Name a .csv or .xlsx file.")
    if request.mark_ordered and request.purchase_orders:
        raise InputError("Approved orders count as ordered already.", "Leave out --mark-ordered.")
    if request.mark_ordered:
        raise InputError(
            f"--format {request.format} holds levels, so there are no orders to mark.",
            "Leave out --mark-ordered, and load the ERP's open orders with --orders.",
        )


def import_file(con: Connection, request: ErpRequest, summary: Summary) -> tuple[pl.DataFrame, str]:
    """The file's rows, and what they are in words. `summary` gains the steps of the import."""
    levels = erp_lines.levels(con)
    if not request.purchase_orders:
        rules = _rules(levels, request, _warehouses(levels["location"], request), summary)
        return rules, counted(len(rules), "min/max rule")
    awaited = erp_lines.open_orders(con)
    warehouses = _warehouses(pl.concat([levels["location"], awaited["location"]]), request)
    lines = _with_units(_chosen_orders(con, awaited, request, summary), request)
    what = f"{counted(lines['order_code'].n_unique(), 'purchase order')} of "
    return _orders(lines, request, warehouses, summary), what + counted(len(lines), "line")


def _rules(
    levels: pl.DataFrame, request: ErpRequest, warehouses: dict[str, str], summary: Summary
) -> pl.DataFrame:
    if version := ODOO_VERSIONS.get(request.format or ""):
        lines = _chosen(levels.filter(supply="buy"), request, _NO_LEVELS)
        rules = odoo.reordering_rules(lines, warehouses, version)
        erp_summary.add_odoo_rules(summary, lines, None if request.format == "odoo" else version)
        if "location_id" in rules.columns:
            erp_summary.add_unnamed_locations(summary, lines, warehouses, "WH/Stock")
        return rules
    asked = _chosen(levels, request, _NO_LEVELS)
    # The import erases the rows of an item that the file leaves out.
    lines = levels.join(asked, on="item", how="semi")
    erp_summary.add_erpnext_levels(summary, lines, len(lines) - len(asked))
    erp_summary.add_unnamed_locations(summary, lines, warehouses, _ERPNEXT_WAREHOUSE)
    return erpnext.reorder_levels(lines, warehouses)


def _orders(
    lines: pl.DataFrame, request: ErpRequest, warehouses: dict[str, str], summary: Summary
) -> pl.DataFrame:
    if version := ODOO_VERSIONS.get(request.format or ""):
        rows = odoo.purchase_orders(lines, warehouses, version)
        erp_summary.add_odoo_orders(summary, lines)
        if "picking_type_id" in rows.columns:
            erp_summary.add_unnamed_locations(summary, lines, warehouses, "Warehouse: Receipts")
        return rows
    erp_summary.add_erpnext_orders(summary, lines)
    erp_summary.add_unnamed_locations(summary, lines, warehouses, _ERPNEXT_WAREHOUSE)
    return erpnext.purchase_orders(lines, warehouses)


def _chosen(lines: pl.DataFrame, request: ErpRequest, complaint: str) -> pl.DataFrame:
    names = {"supplier": request.suppliers, "location": request.locations}
    return lines.filter(advice.is_named(lines, names, complaint))


def _chosen_orders(
    con: Connection, awaited: pl.DataFrame, request: ErpRequest, summary: Summary
) -> pl.DataFrame:
    codes = [orders.find(con, name) for name in request.orders]
    if closed := [code for code in codes if code not in awaited["order_code"]]:
        remedy = "restock orders lists the open ones. Nothing was changed."
        raise InputError(f"{closed[0]} has no open line to buy.", remedy)
    lines = awaited.filter(pl.col("order_code").is_in(codes) if codes else ~pl.col("is_entered"))
    lines = _chosen(lines, request, "No new purchase order has")
    erp_summary.add_orders_without_supplier(summary, lines.filter(pl.col("supplier").is_null()))
    if lines.is_empty():
        summary.notes.append("No approved order is waiting. `restock approve` makes them.")
    return lines.drop_nulls("supplier")


def _with_units(lines: pl.DataFrame, request: ErpRequest) -> pl.DataFrame:
    """Both ERPs read a line without a unit in the supplier's unit, so that 24 means 24 boxes."""
    if unit := (request.unit or "").strip():
        return lines.with_columns(pl.col("unit").fill_null(unit))
    if len(unknown := lines.filter(pl.col("unit").is_null())):
        usual = "Nos" if request.format == "erpnext" else "Units"
        raise InputError(
            f"The unit of {unknown['item'][0]} is not known, and the ERP might take its quantity "
            "for so many boxes.",
            f"Name the unit in which the ERP counts stock, as in --unit {usual}. If items differ, "
            "give the items file a stock_unit column before you approve. Nothing was changed.",
        )
    return lines


def _warehouses(locations: pl.Series, request: ErpRequest) -> dict[str, str]:
    """The ERP's name for each location, under restock's own spelling."""
    known = locations.unique().to_frame()
    return {
        known.filter(advice.is_named(known, {"location": [ours]}, _NO_LEVELS)).item(): theirs
        for ours, theirs in request.warehouses.items()
    }
