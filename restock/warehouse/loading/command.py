"""One call to load: decide what to read, read it, store it, and say what happened."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from datetime import date
from pathlib import Path
from typing import Any

import polars as pl

from restock import ingest
from restock.errors import InputError
from restock.progress import Progress, silent
from restock.settings import KINDS, LoadOptions, ReadOptions
from restock.settings.kinds import ENTERED, Storage
from restock.warehouse import checks, queries
from restock.warehouse.loading import ledger, marks, sales, tables
from restock.warehouse.loading.codes import Codebook
from restock.warehouse.loading.context import ComingItems, StoredContext
from restock.warehouse.loading.ledger import Command, PendingLoad, Provenance
from restock.warehouse.loading.origins import PastLoads, describe_options
from restock.warehouse.loading.report import LoadReport
from restock.warehouse.queries import Connection

DEFAULT_SOURCE = "default"


def load(
    con: Connection,
    kind: str,
    sources: Iterable[Any],
    read: ReadOptions | None = None,
    options: LoadOptions | None = None,
    progress: Progress = silent,
    *,
    recent: float = 14.0,
    as_of: date | None = None,
    coming_items: Sequence[ComingItems] = (),
    more_to_come: bool = False,
) -> list[LoadReport]:
    """Load files, frames or queries of one kind: all of them or, on any error, none.

    A query that was loaded before fetches only the `recent` days before its last date. With
    `as_of`, snapshots also serve a plan for that past night. `coming_items` are read only if
    these files have units to convert. With `more_to_come`, unmatched codes are left for the plan to
    warn of, as a later file may account for them.
    """
    if kind not in KINDS:
        raise InputError(f'"{kind}" is not a kind of input.', f"Choose from {', '.join(KINDS)}.")
    read, options = read or ReadOptions(), options or LoadOptions()
    has_source = kind == "sales" or KINDS[kind].storage is Storage.BY_SOURCE
    are_entries = kind == "items" and options.source == ENTERED
    channel = (
        (options.source or DEFAULT_SOURCE).strip().lower() if has_source or are_entries else None
    )
    with queries.transaction(con):
        read_options = describe_options(read, kind)
        history = PastLoads(con, kind, channel, read_options)
        origins = [history.identify(source, recent) for source in sources]
        history.remember_stamps(origins)
        wanted, reports = _sift(kind, origins, history, options.replace)
        if wanted:
            skipped = [report.load_id for report in reports if report.load_id]
            command = Command(ledger.next_id(con), read_options, as_of, skipped)
            context = StoredContext(con, coming_items if kind != "items" else ())
            paths = [origin.source for origin in wanted]
            progress(f"Reading {kind}", 0, len(wanted))
            readings = ingest.read_all(
                kind, paths, read, history.conventions(), context, may_be_empty=are_entries
            )
            files = _files(kind, wanted, readings, channel, options.replace, progress)
            codebook = Codebook(con, command.command_id, kind)
            if kind == "sales":
                entries = sales.store(con, command, files, codebook, history, progress)
            else:
                entries = tables.store(con, command, files, codebook)
            if any(not entry.report.skipped for entry in entries):
                context.save(command.command_id)
            if kind == "items":
                context.warn_of_changed_units(entries[-1])
            if kind == "sales" or not more_to_come:
                with queries.remembering(con):
                    _add_standing_findings(con, kind, entries)
            if entries:
                marks.after_loads(con, entries[-1].report)
            reports += [entry.report for entry in entries]
    return reports


def _sift(
    kind: str, origins: list[Provenance], history: PastLoads, replace: bool
) -> tuple[list[Provenance], list[LoadReport]]:
    """The sources to read, and reports on those that were loaded before or named twice."""
    wanted, reports, seen = [], [], set()
    rows_add_up = kind == "sales" or KINDS[kind].storage is Storage.BY_SOURCE
    for origin, same in zip(origins, history.repeats(origins, replace), strict=True):
        is_file = isinstance(origin.source, Path) and origin.fingerprint
        if same:
            reports += history.skipped(origin, same)
        elif is_file and origin.fingerprint in seen and rows_add_up:
            reports.append(LoadReport(kind, origin.source.name, skipped=True))
        else:
            wanted.append(origin)
            seen.add(origin.fingerprint)
    return wanted, reports


def _files(
    kind: str,
    origins: list[Provenance],
    readings: Iterable[ingest.Reading],
    channel: str | None,
    whole: bool,
    progress: Progress,
) -> Iterator[tuple[PendingLoad, Iterator[pl.DataFrame]]]:
    """Each file with its batches. Its entry is complete once they are used up."""
    by_source = {_key(origin.source): origin for origin in origins}
    parts: Counter[object] = Counter()
    for file in readings:
        key = _key(file.source)
        entry = PendingLoad(
            LoadReport(kind, file.name, source=channel), by_source[key], parts[key], whole
        )
        parts[key] += 1
        yield entry, _batches(file, entry)
        progress(f"Reading {kind}", len(parts), len(origins))


def _key(source: object) -> object:
    return source if isinstance(source, Path) else id(source)


def _batches(file: ingest.Reading, entry: PendingLoad) -> Iterator[pl.DataFrame]:
    yield from file.batches()
    entry.period, entry.conventions = file.period, dict(file.conventions)
    report = entry.report
    report.rows, report.rejects = file.rows, file.rejects
    report.columns, report.notes = dict(file.columns), list(file.notes)
    for warning in file.warnings:
        entry.warn("reading", warning)
    if faults := report.rejected and (~file.rejects["reason"].str.starts_with("left out")).sum():
        message = f"{file.name}: {faults:,} of its rows could not be used; see rejects."
        entry.findings.append(checks.Finding("rejects", message))


def _add_standing_findings(con: Connection, kind: str, entries: list[PendingLoad]) -> None:
    """Warn of what is wrong with the data as a whole. A later load may cure it, so none is kept."""
    loaded = [entry.report for entry in entries if not entry.report.skipped]
    if not loaded:
        return
    if kind == "sales":
        dates = [report.first_date for report in loaded if report.first_date]
        found = checks.about_calendar(con, min(dates, default=date.max))
    else:
        found = checks.about_codes(con, kind)
    loaded[-1].warnings += [finding.message for finding in found]
