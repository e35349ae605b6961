"""Rows that a person types: promotions, overrides, successors and end dates.

Those of each kind are one list, loaded whole under a source of their own. So they show in `loads`,
can be undone, and are not touched when a file of that kind is loaded.
"""

from functools import partial
from typing import Any

import polars as pl

from restock.errors import InputError
from restock.flows.pipelines.execution import Pipeline, Step, Work
from restock.flows.pipelines.steps import OPEN_EXISTING, PLAN, PRUNE, PUBLISH
from restock.settings import KINDS, Config, LoadOptions, ReadOptions
from restock.settings.kinds import ENTERED, Cell
from restock.warehouse import desk, loading, vintages

FIELDS = {
    "promotions": ("item", "location", "start", "end", "kind", "discount", "uplift"),
    "overrides": ("item", "location", "start", "end", "quantity", "note"),
    "items": ("item", "replaced_by", "last_sale_on"),
}
_UNSAVED = "Nothing was saved."
_TYPES: dict[Cell, Any] = {
    **dict.fromkeys((Cell.FIRST_DAY, Cell.LAST_DAY), pl.Date),
    **dict.fromkeys((Cell.FRACTION, Cell.COUNT), pl.Float64),
}


def change(config: Config, kind: str, row: dict[str, Any], *, remove: bool, plan: bool) -> Pipeline:
    """Add or remove a row, with dates in ISO form. A row of items sets only the fields it has."""
    step = Step("save", partial(_change, kind, row, remove))
    return Pipeline("load", config, [OPEN_EXISTING, step, *[PLAN, PRUNE] * plan, PUBLISH])


def _change(kind: str, given: dict[str, Any], remove: bool, work: Work) -> None:
    row = _typed(kind, given)
    rows = vintages.entered(work.con, kind).select(FIELDS[kind]).cast(row.schema)
    if not remove:
        _refuse_senseless(row.row(0, named=True), work)
    if kind == "items":
        rows = _with_fields(
            rows, row, [name for name in FIELDS[kind][1:] if given.get(name)], remove
        )
    else:
        rows = rows.join(row, row.columns, "anti", nulls_equal=True, maintain_order="left")
        rows = rows if remove else pl.concat([rows, row])
    # A bare 1.5 could be taken for 1.5%.
    shares = [name for name in FIELDS[kind] if KINDS[kind].types[name] is Cell.FRACTION]
    rows = rows.with_columns(
        pl.format("{}%", (pl.col(name) * 100).round(6)).alias(name) for name in shares
    )
    options = ReadOptions(decimal="."), LoadOptions(source=ENTERED)
    for report in loading.load(work.con, kind, [rows], *options):
        if report.rejected:
            raise InputError(f"That cannot be used: {report.rejects['reason'][-1]}.", _UNSAVED)
    work.summary.results.append("Removed." if remove else "Saved.")


def _typed(kind: str, given: dict[str, Any]) -> pl.DataFrame:
    types = {name: _TYPES.get(KINDS[kind].types[name], pl.String) for name in FIELDS[kind]}
    cells = {name: None if given.get(name) in (None, "") else str(given[name]) for name in types}
    row = pl.DataFrame([cells], dict.fromkeys(types, pl.String)).with_columns(
        (pl.col(name).str.to_date("%F", strict=False) if dtype == pl.Date else pl.col(name)).cast(
            dtype, strict=False
        )
        for name, dtype in types.items()
    )
    for name, text in cells.items():
        if row[name][0] is None and (text or name in KINDS[kind].needs):
            raise InputError(f'"{text or ""}" will not do for {name}.', _UNSAVED)
    return row


def _refuse_senseless(row: dict[str, Any], work: Work) -> None:
    if row.get("end") and row["end"] < row["start"]:
        raise InputError("The last day is before the first.", _UNSAVED)
    for code in filter(None, (row["item"], row.get("replaced_by"))):
        if not desk.is_item(work.con, code):
            remedy = f"Check the code. If it is new, add it to your items file first. {_UNSAVED}"
            raise InputError(f'None of your files has the item "{code}".', remedy)


def _with_fields(
    rows: pl.DataFrame, row: pl.DataFrame, fields: list[str], remove: bool
) -> pl.DataFrame:
    """One row for each item, with these fields of `row` set or cleared, and no row left empty."""
    new = row.select("item", *(pl.when(not remove).then(pl.col(name)) for name in fields))
    rows = rows.update(new, "item", "full", include_nulls=True)
    return rows.filter(pl.any_horizontal(pl.exclude("item").is_not_null()))
