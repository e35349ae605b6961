"""Slips that are easily made with frames, and that would change the answer in silence."""

import re
from collections.abc import Iterator, Mapping
from numbers import Real

import polars as pl

from restock import ingest
from restock.presentation.summary import counted
from restock.presentation.wording import examples
from restock.warehouse.loading import LoadReport

_ROWS_SHOWN = 3
_NAMES_ITS_END = re.compile(
    r"(?<![a-z])end|weekend|start|begin|commenc|w/[ec]|week.?of", re.IGNORECASE
)


def rejected_rows(report: LoadReport) -> Iterator[str]:
    """Rows that were understood and left out, such as cancelled orders, need no warning."""
    faults = report.rejects.filter(~pl.col("reason").str.starts_with("left out"))
    if faults.height:
        first = faults.select("line", "reason", "text").head(_ROWS_SHOWN).rows()
        rows = "".join(f"\n  line {line} ({text}): {reason}" for line, reason, text in first)
        yield f"{report.name}: {counted(faults.height, 'row')} could not be used.{rows}"


def item_columns(stock: pl.DataFrame, report: LoadReport) -> Iterator[str]:
    """For a call with no `items`."""
    unused = [title for title in stock.columns if title.strip() not in report.columns.values()]
    found = ingest.usual_fields("items", unused)
    labels = ("item", "location", "description", "category")
    if titles := [f'"{title}"' for field, title in found.items() if field not in labels]:
        yield (
            f"stock: {examples(titles)} had no effect, as only items= reads such columns. "
            "Pass the same frame as items= too."
        )


def bare_durations(settings: Mapping[str, object], period: str) -> Iterator[str]:
    for name in ("lead_time", "lead_time_sd", "review"):
        given = settings.get(name)
        for value in given if isinstance(given, Mapping) else [given]:
            is_bare = isinstance(value, Real) or str(value).replace(".", "", 1).isdecimal()
            if period != "day" and is_bare and float(str(value)):
                yield (
                    f"{name}: {value} counts days, although the sales come by {period}. "
                    f'Write "{value}{period[0]}" for {period}s, or "{value}d" for days.'
                )
                break


def sunday_weeks(report: LoadReport) -> Iterator[str]:
    """For weekly sales that are all dated on Sundays."""
    if not _NAMES_ITS_END.search(report.columns["date"]):
        yield (
            f"{report.name}: every week is dated on a Sunday, which was taken as its first day. "
            "pandas' resample and Grouper date a week by its last day: if so, call the date column "
            '"Week ending". If these weeks do start on Sunday, call it "Week starting".'
        )


def merged_codes(kind: str, spellings: list[list[str]]) -> Iterator[str]:
    """`spellings` has those of each code that was spelt in several ways."""
    if merged := examples(" = ".join(f'"{code}"' for code in group) for group in spellings):
        yield (
            f"Codes that differ only in case or outer spaces were taken as one {kind}: "
            f"{merged}. The result has the commonest spelling, so the others will not join."
        )
