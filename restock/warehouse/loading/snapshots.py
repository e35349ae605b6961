"""Lists that are replaced whole, source by source: promotions, overrides and the like."""

import polars as pl

from restock.settings import KINDS
from restock.settings.kinds import ENTERED
from restock.warehouse import results, vintages
from restock.warehouse.loading.ledger import Command, PendingLoad
from restock.warehouse.queries import Connection


def store(con: Connection, command: Command, entry: PendingLoad, rows: pl.DataFrame) -> None:
    """Store the file's rows. The first file of a command takes the place of its source's rows."""
    report = entry.report
    if report.kind == "components":
        if 0 < (empty := rows["quantity"].null_count()) < rows.height:
            entry.warn(
                "reading",
                f"{report.name}: components with no quantity ({empty:,}) count as 1 in each kit.",
            )
        rows = rows.with_columns(pl.col("quantity").fill_null(1))
    if report.kind == "overrides":
        # The same figure twice is one figure, whereas two equal order lines are two lines.
        rows = rows.unique(KINDS["overrides"].columns.values(), keep="first", maintain_order=True)
    if entry.load_id == command.command_id:
        before = vintages.entered(con, report.kind, str(report.source))
        report.replaced = before.height
        if "end" in before.columns and report.source != ENTERED:
            _warn_of_forgotten_past(con, entry, before, rows)
    results.append(
        con, vintages.snapshot_table(report.kind), rows.with_columns(load_id=entry.load_id)
    )
    report.added = rows.height


def _warn_of_forgotten_past(
    con: Connection, entry: PendingLoad, before: pl.DataFrame, rows: pl.DataFrame
) -> None:
    """Past spans explain past sales, so a file of only the coming ones loses something."""
    last_sale, report = vintages.last_sales_date(con), entry.report
    if last_sale is None or not entry.is_alone or (rows["end"] <= last_sale).any():
        return
    if past := (before["end"] <= last_sale).sum():
        entry.warn(
            "replaced",
            f"{report.name} replaces the {report.kind} loaded before, so the past ones ({past:,}) "
            "no longer explain their sales. Keep them in the file, or load each file under a "
            "--source of its own.",
        )
