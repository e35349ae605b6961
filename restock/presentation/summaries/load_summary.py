"""Say in a few lines what was read, however many files there were."""

from collections import Counter
from collections.abc import Sequence

from restock.presentation.summary import Note, Summary, counted
from restock.warehouse.loading import LoadReport

LAYOUTS_SHOWN = 3


def add_loads(summary: Summary, reports: Sequence[LoadReport]) -> None:
    """Add the reports of one kind of input."""
    if not reports:
        return
    summary.read += [_overview(reports), *_layouts(reports)]
    summary.notes += _notes(reports)
    for report in reports:
        summary.warnings += [Note("input", warning) for warning in report.warnings]
        if report.rejected:
            line, reason = report.rejects.select("line", "reason").row(0)
            message = (
                f"{report.name}: {counted(report.rejected, 'row')} left out, listed in rejects. "
                f"Line {line}: {reason.removeprefix('left out: ')}"
            )
            summary.warnings.append(Note("rejects", message))


def _overview(reports: Sequence[LoadReport]) -> str:
    kind = reports[0].kind
    read = [report for report in reports if not report.skipped]
    if not read:
        return f"{kind}: {_names(reports)} already loaded"
    parts = [f"{counted(sum(report.rows for report in read), 'row')} from {_names(read)}"]
    if dates := [day for report in read for day in (report.first_date, report.last_date) if day]:
        first, last = min(dates), max(dates)
        parts.append(f"{first} to {last}" if first < last else str(last))
    if unchanged := sum(report.unchanged for report in read):
        parts.append(f"{unchanged:,} with nothing new")
    if replaced := sum(report.replaced for report in read):
        parts.append(f"replacing {counted(replaced, 'earlier row')}")
    if skipped := len(reports) - len(read):
        parts.append(f"{counted(skipped, 'file')} already loaded")
    return f"{kind}: {', '.join(parts)}"


def _names(reports: Sequence[LoadReport]) -> str:
    return reports[0].name if len(reports) == 1 else counted(len(reports), "file")


def _layouts(reports: Sequence[LoadReport]) -> list[str]:
    """Which column was taken for what, once for each different layout."""
    layouts = Counter(_columns(report) for report in reports if not report.skipped)
    if len(layouts) == 1:
        (layout,) = layouts
        return [f"  {layout}"] if "=" in layout or reports[0].kind == "sales" else []
    lines = [
        f"  {layout} ({counted(files, 'file')})"
        for layout, files in layouts.most_common(LAYOUTS_SHOWN)
    ]
    hidden = len(layouts) - LAYOUTS_SHOWN
    return lines + [f"  and {counted(hidden, 'more layout')}: see loads"] * (hidden > 0)


def _columns(report: LoadReport) -> str:
    return ", ".join(
        field if header.lower() == field else f'{field}="{header}"'
        for field, header in report.columns.items()
    )


def _notes(reports: Sequence[LoadReport]) -> list[str]:
    """Each note once, after the file or the number of files that it is about."""
    about: dict[str, list[LoadReport]] = {}
    for report in reports:
        for note in report.notes:
            about.setdefault(note, []).append(report)
    return [
        note if files[0].name in note else f"{_names(files)}: {note}"
        for note, files in about.items()
    ]
