"""The record of each load, in _store.loads."""

import json
from dataclasses import dataclass, field
from datetime import date, datetime
from pathlib import Path
from typing import Any

import polars as pl

from restock.warehouse import queries, results, vintages
from restock.warehouse.checks import Finding
from restock.warehouse.loading.report import LoadReport
from restock.warehouse.queries import Connection


@dataclass
class Provenance:
    """A file, frame or query as the caller named it, and how to know it again."""

    source: Any
    fingerprint: str | None = None
    stamp: str | None = None
    modified_at: datetime | None = None
    reached: date | None = None  # the last date that a query gave the time before

    @property
    def path(self) -> str | None:
        """A file's place, whatever the working folder."""
        return str(self.source.resolve()) if isinstance(self.source, Path) else None


@dataclass
class PendingLoad:
    """One load on its way into the ledger. An archive makes one for each member."""

    report: LoadReport
    origin: Provenance
    part: int
    is_whole: bool
    is_alone: bool = True  # the only file of its command
    load_id: int = 0
    location_ids: list[int] = field(default_factory=list)
    details: list[str] = field(default_factory=list)
    period: str | None = None
    conventions: dict[str, str] = field(default_factory=dict)
    checksum: str | None = None
    findings: list[Finding] = field(default_factory=list)

    def warn(self, topic: str, message: str) -> None:
        """Warn now, and again in the next plan."""
        self.findings.append(Finding(topic, message))
        self.report.warnings.append(message)


@dataclass(frozen=True)
class Command:
    """What the loads of one call have in common. Its id is the first of theirs."""

    command_id: int
    read_options: str
    for_night: date | None
    skipped: list[int]  # the earlier loads of files that were named again


def next_id(con: Connection) -> int:
    """The id that the next load will have."""
    return queries.value(con, "SELECT coalesce(max(load_id), 0) + 1 FROM _store.loads")


def record(con: Connection, command: Command, entries: list[PendingLoad]) -> None:
    """Store loads with their rejects and warnings."""
    if not entries:
        return
    shared = vars(command) | {
        "loaded_at": results.now(),
        "sales_until": vintages.last_sales_date(con),
    }
    schema = queries.frame(con, "FROM _store.loads LIMIT 0").drop("undone_at", "is_pruned").schema
    results.append(con, "loads", pl.DataFrame([_row(one) | shared for one in entries], schema))
    rejects = [
        entry.report.rejects.select("line", "reason", "text", load_id=entry.load_id)
        for entry in entries
        if entry.report.rejected
    ]
    if rejects:
        results.append(con, "rejects", pl.concat(rejects, how="vertical_relaxed"))
    findings = [(entry.load_id, *finding) for entry in entries for finding in entry.findings]
    columns = ["load_id", "topic", "message"]
    results.append(con, "load_warnings", pl.DataFrame(findings, columns, orient="row"))


def _row(entry: PendingLoad) -> dict[str, Any]:
    report = entry.report
    report.load_id = entry.load_id
    return {
        **vars(entry.origin),
        **vars(entry),
        **vars(report),
        "file": report.name,
        "path": entry.origin.path,
        "rejected": report.rejected,
        "columns": json.dumps(report.columns, ensure_ascii=False),
        "conventions": json.dumps(entry.conventions),
    }
