"""The whole job on frames, with no database to keep."""

import logging
import warnings
from collections.abc import Mapping, Sequence
from contextlib import closing
from os import PathLike
from typing import Any

import polars as pl

from restock import ingest
from restock.errors import DataWarning, InputError
from restock.flows.plan import plan
from restock.presentation.python import frame_checks
from restock.presentation.python.keywords import in_keywords
from restock.presentation.summaries.load_summary import add_loads
from restock.presentation.summary import Summary, condensed
from restock.settings import KINDS, ReadOptions, Settings
from restock.warehouse import database, loading, lone_run

_log = logging.getLogger("restock")


def recommend(
    sales: Any,
    *,
    stock: Any = None,
    orders: Any = None,
    items: Any = None,
    availability: Any = None,
    locations: Any = None,
    suppliers: Any = None,
    columns: Mapping[str, str | None] | None = None,
    date_order: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    sheet: str | Sequence[str] | None = None,
    blanks: str | None = None,
    **settings: object,
) -> Any:
    """Stock levels and, given `stock`, tonight's orders: the rows of `recommendations`.

    Each input is a Polars or pandas frame, a pandas Series, or a path. Every other option of
    `restock run` is a keyword too, with underscores: inputs such as `promotions=`, and settings
    such as `lead_time="2w"` or `service_level=0.98`. What was
    read and assumed is logged at INFO on the logger "restock", and each warning about the data is a
    `DataWarning`. The result is a pandas frame if `sales` is from pandas, and else a Polars frame.

    >>> from datetime import date
    >>> days = pl.date_range(date(2024, 1, 1), date(2024, 6, 30), eager=True)
    >>> sales = pl.DataFrame({"date": days, "item": "tea", "quantity": 10})
    >>> stock = pl.DataFrame({"item": ["tea"], "on_hand": [100]})
    >>> recommend(sales, stock=stock, method="textbook").select("item", "order_quantity").rows()
    [('tea', 40.0)]
    """
    given = {
        "sales": sales,
        "stock": stock,
        "orders": orders,
        "items": items,
        "availability": availability,
        "locations": locations,
        "suppliers": suppliers,
    }
    given = {kind: given[kind] if kind in given else settings.pop(kind, None) for kind in KINDS}
    options = {
        "columns": columns,
        "date_order": date_order,
        "decimal": decimal,
        "encoding": encoding,
        "sheet": sheet,
        "blanks": blanks,
    }
    try:
        advice, found = _advise(given, ReadOptions.parse(options), settings)
    except InputError as error:
        raise InputError(in_keywords(error.cause), in_keywords(error.remedy)) from None
    for message in condensed(found):
        warnings.warn(in_keywords(message), DataWarning, stacklevel=2)
    return advice.to_pandas() if ingest.is_pandas(sales) else advice


def _advise(
    given: Mapping[str, Any], read: ReadOptions, settings: Mapping[str, object]
) -> tuple[pl.DataFrame, list[str]]:
    """The recommendations, and the warnings about them."""
    if "keep_runs" in settings:
        raise InputError("keep_runs has no effect, as recommend keeps no run.", "Leave it out.")
    parsed = Settings.parse(settings)
    frames, first, found = {}, {}, []
    with closing(database.memory()) as con:
        for kind, source in given.items():
            if source is None and kind != "sales":
                continue
            if isinstance(source, str | PathLike):
                sources: list[Any] = ingest.expand([str(source)])
            else:
                frames[kind] = ingest.as_frame(source, kind)
                sources = [frames[kind]]
            reports = loading.load(con, kind, sources, read, as_of=parsed.as_of)
            first[kind] = reports[0]
            found += _tell_of_loads(reports)
        plan(con, parsed)
        found += _tell_of_plan(lone_run.notes(con))
        period = lone_run.period(con)
        found += frame_checks.bare_durations(settings, period)
        if period == "week" and lone_run.is_dated_on_sundays(con):
            found += frame_checks.sunday_weeks(first["sales"])
        for kind in ("item", "location"):
            found += frame_checks.merged_codes(kind, lone_run.merged_spellings(con, kind))
        advice = lone_run.recommendations(con)
    if "stock" in frames and "items" not in first:
        found += frame_checks.item_columns(frames["stock"], first["stock"])
    if "sales" in frames:
        advice = _with_callers_codes(advice, frames["sales"], first["sales"], found)
    return advice.sort("item", "location"), found


def _tell_of_loads(reports: list[loading.LoadReport]) -> list[str]:
    """Log what was read, and return the warnings."""
    summary = Summary()
    add_loads(summary, reports)
    for line in summary.read + summary.notes:
        _log.info("%s", in_keywords(line))
    return [text for one in reports for text in (*one.warnings, *frame_checks.rejected_rows(one))]


def _tell_of_plan(notes: pl.DataFrame) -> list[str]:
    """Log what was assumed, and return the warnings. Rejected rows were told of in more detail."""
    for kind, message in notes.filter(pl.col("kind") != "warning").rows():
        _log.info("%s%s", "Assumed: " * (kind == "assumption"), in_keywords(message))
    return notes.filter(kind="warning")["message"].to_list()


def _with_callers_codes(
    advice: pl.DataFrame, sales: pl.DataFrame, report: loading.LoadReport, found: list[str]
) -> pl.DataFrame:
    """Codes that came as integers go back as such, so that the result joins to its input."""
    types = {title.strip(): dtype for title, dtype in sales.schema.items()}
    for field in ("item", "location"):
        dtype = types.get(report.columns[field]) if field in report.columns else None
        if dtype is None or not dtype.is_integer():
            continue
        codes = advice[field].cast(dtype, strict=False)
        misfits = advice[field].filter(codes.cast(pl.String).ne_missing(advice[field]))
        if misfits.is_empty():
            advice = advice.with_columns(codes)
        else:
            found.append(
                f'The result has {field} as text, because "{misfits.min()!s}" does not fit the '
                "integer type that it has in the sales."
            )
    return advice
