"""Make the file that an ERP imports: restock's levels as its reordering rules."""

from collections.abc import Iterable

import polars as pl

from restock.errors import InputError
from restock.presentation.summaries import erp_summary
from restock.presentation.summary import Summary, counted
from restock.settings.erp import ERP_FORMATS, ODOO_VERSIONS, ErpRequest
from restock.settings.values import suggestion
from restock.warehouse.export import erp_lines, erpnext, odoo
from restock.warehouse.export.target import Target
from restock.warehouse.queries import Connection


def check(request: ErpRequest, target: Target) -> None:
    """Refuse options that only suit an ERP's file, or that do not suit one."""
    if request.format not in ERP_FORMATS:
        if request.warehouses:
            remedy = "Add --format odoo17, odoo18, odoo19 or erpnext."
            raise InputError("--warehouse is for an ERP's file.", remedy)
        return
    if target.kind not in ("csv", "xlsx"):
        raise InputError(f"--format {request.format} needs a file.", "Name a .csv or .xlsx file.")
    if request.mark_ordered:
        raise InputError(
            f"--format {request.format} holds levels, so there are no orders to mark.",
            "Leave out --mark-ordered, and load the ERP's open orders with --orders.",
        )


def import_file(con: Connection, request: ErpRequest, summary: Summary) -> tuple[pl.DataFrame, str]:
    """The file's rows, and what they are in words. `summary` gains the steps of the import."""
    lines = erp_lines.levels(con)
    warehouses = _warehouses(lines, request)
    if version := ODOO_VERSIONS.get(request.format or ""):
        chosen = _chosen(lines.filter(supply="buy"), request)
        frame = odoo.reordering_rules(chosen, warehouses, version)
        erp_summary.add_odoo_rules(summary, chosen, None if request.format == "odoo" else version)
    else:
        asked = _chosen(lines, request)
        # The import erases the rows of an item that the file leaves out.
        chosen = lines.join(asked, on="item", how="semi")
        frame = erpnext.reorder_levels(chosen, warehouses)
        erp_summary.add_erpnext_levels(summary, chosen, len(chosen) - len(asked))
    if not version or "location_id" in frame.columns:
        erp_summary.add_unnamed_locations(summary, chosen, warehouses)
    return frame, counted(len(frame), "min/max rule")


def _chosen(lines: pl.DataFrame, request: ErpRequest) -> pl.DataFrame:
    chosen = lines
    for column, names in (("supplier", request.suppliers), ("location", request.locations)):
        if names:
            chosen = chosen.filter(pl.col(column).is_in(_as_stored(lines[column], names)))
    return chosen


def _warehouses(lines: pl.DataFrame, request: ErpRequest) -> dict[str, str]:
    locations = _as_stored(lines["location"], request.warehouses)
    return dict(zip(locations, request.warehouses.values(), strict=True))


def _as_stored(codes: pl.Series, names: Iterable[str]) -> list[str]:
    """Match codes without regard to case. An unknown one is a mistake, not an empty file."""
    known = {code.lower(): code for code in codes.drop_nulls().unique()}
    for name in names:
        if name.strip().lower() not in known:
            raise InputError(
                f'There is nothing to export under the {codes.name} "{name}".',
                f"{suggestion(name, known.values())}Nothing was written.",
            )
    return [known[name.strip().lower()] for name in names]
