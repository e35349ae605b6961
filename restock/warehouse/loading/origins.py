"""Knowing a file or a query again: what to skip, and how far back to fetch."""

import hashlib
import json
import re
import time
from collections import defaultdict
from dataclasses import replace
from datetime import UTC, datetime, timedelta
from pathlib import Path
from typing import Any

import polars as pl

from restock.errors import InputError
from restock.ingest import Query
from restock.settings import ReadOptions
from restock.settings.kinds import Storage, stored
from restock.warehouse import queries
from restock.warehouse.loading.ledger import Provenance
from restock.warehouse.loading.report import LoadReport
from restock.warehouse.queries import Connection

# A file this young could change again without its clock-tick times changing.
_SETTLED_SECONDS = 2.0
_BY_LOCATION = stored(Storage.BY_LOCATION)
_BY_SOURCE = stored(Storage.BY_SOURCE)
_CUMULATIVE = stored(Storage.HISTORY)

Past = dict[str, Any]


def describe_options(read: ReadOptions, kind: str) -> str:
    """The options that bear on one kind of input, as flat JSON."""
    own, shared = read.sheets_for(kind)
    every = vars(read) | {"columns": None, "sheet": own or shared}
    given = {name: value for name, value in every.items() if value}
    for key in sorted(read.columns, key=lambda key: "." in key):
        if key.rpartition(".")[0] in ("", kind):
            given[f"column {key.rpartition('.')[2]}"] = read.columns[key]
    return json.dumps(given, sort_keys=True)


def fingerprint_of(path: Path) -> str:
    """What a file is known by, under any name."""
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


class PastLoads:
    """The loads of one kind that still stand, by what they came from."""

    def __init__(self, con: Connection, kind: str, channel: str | None, options: str) -> None:
        self._con, self._kind, self._channel, self._options = con, kind, channel, options
        self._loads = queries.frame(con, queries.sql("past_loads"), [kind]).to_dicts()
        if kind != "sales":
            self._loads = [past for past in self._loads if past["source"] == channel]
        self._stamped = {past["stamp"]: past["fingerprint"] for past in self._loads}
        self._by_fingerprint: dict[str, list[Past]] = defaultdict(list)
        self._by_path: dict[str | None, list[Past]] = defaultdict(list)
        for past in self._loads:
            self._by_path[past["path"]].append(past)
            if past["fingerprint"]:
                self._by_fingerprint[past["fingerprint"]].append(past)

    def identify(self, source: Any, recent: float) -> Provenance:
        """Fingerprint a source. A query seen before is narrowed to its `recent` days."""
        if isinstance(source, Query):
            return self._identify_query(source, recent)
        if isinstance(source, str | Path):
            return self._identify_file(Path(source))
        return Provenance(source)

    def conventions(self) -> dict[str, str]:
        """What earlier files showed of their dates and decimals, the latest winning."""
        found: dict[str, str] = {}
        for past in self._loads:
            found |= json.loads(past["conventions"])
        return found

    def earlier(self, origin: Provenance) -> list[Past]:
        """The loads of the same bytes."""
        is_file = isinstance(origin.source, Path) and origin.fingerprint
        return self._by_fingerprint.get(origin.fingerprint or "", []) if is_file else []

    def is_restored(self, origin: Provenance) -> bool:
        """Whether a sales file is back to bytes that a later load from its path had restated."""
        same = [past for past in self.earlier(origin) if past["source"] == self._channel]
        if self._kind != "sales" or not same:
            return False
        return any(
            later["load_id"] > same[-1]["load_id"]
            and later["source"] == self._channel
            and any(_share_dates(later, past) for past in same)
            for later in self._by_path.get(origin.path, [])
        )

    def repeats(self, origins: list[Provenance], whole: bool) -> list[list[Past]]:
        """For each source, the loads that make reading it needless; none if it must be read."""
        found = [[] if self.is_restored(origin) else self._same(origin) for origin in origins]
        if self._kind == "sales" and not whole:
            return found
        if self._kind in _BY_SOURCE:
            return found if self._are_in_force(found) else [[] for _ in found]
        # A file named again takes back its place from any other that was loaded over it.
        named = {past["fingerprint"] for same in found for past in same}
        others = [past for past in self._loads if past["fingerprint"] not in named]
        found = [same if self._stands(same, others, whole) else [] for same in found]
        if self._kind not in (*_BY_LOCATION, "sales") and [] in found:
            # The later of two files wins, so those after a changed one are applied again.
            found = found[: found.index([])] + [[] for _ in found[found.index([]) :]]
        return found

    def remember_stamps(self, origins: list[Provenance]) -> None:
        """Note the size and times of files that had to be hashed, to spare that next time."""
        changed = {
            origin.fingerprint: origin.stamp
            for origin in origins
            if origin.stamp and origin.stamp not in self._stamped and self.earlier(origin)
        }
        if changed:
            update = """
                UPDATE _store.loads SET stamp = changed.stamp
                FROM changed WHERE loads.fingerprint = changed.fingerprint
            """
            stamps = pl.DataFrame({"fingerprint": list(changed), "stamp": list(changed.values())})
            queries.value(self._con, update, changed=stamps)

    def skipped(self, origin: Provenance, same: list[Past]) -> list[LoadReport]:
        """Report a file as already loaded."""
        reports = [
            LoadReport(
                self._kind,
                origin.source.name if len(same) == 1 else past["file"],
                skipped=True,
                columns=json.loads(past["columns"]),
                **{key: past[key] for key in ("load_id", "source", "rows")},
                **{key: past[key] for key in ("first_date", "last_date")},
            )
            for past in same
        ]
        if same[0]["source"] != self._channel:
            reports[0].warnings.append(
                f'{origin.source.name} is already loaded under the source "{same[0]["source"]}". '
                f"To move it, undo load {same[0]['load_id']} first."
            )
        return reports

    def _are_in_force(self, found: list[list[Past]]) -> bool:
        """Whether these loads are the source's whole snapshot, and lost no row.

        A row that named an unknown item may be good by now.
        """
        latest = [p for p in self._loads if p["command_id"] == self._loads[-1]["command_id"]]
        named = {past["load_id"] for same in found for past in same if not past["rejected"]}
        return all(found) and named == {past["load_id"] for past in latest}

    def _stands(self, same: list[Past], others: list[Past], whole: bool) -> bool:
        if same and same[0]["source"] != self._channel:
            return True  # Read again, it would count in both channels.
        if whole and not all(past["is_whole"] for past in same):
            return False
        return not any(
            other["load_id"] > past["load_id"]
            and other["source"] == past["source"]
            and (
                self._kind not in _BY_LOCATION
                or other["is_whole"]
                or past["is_whole"]
                or not set(other["location_ids"]).isdisjoint(past["location_ids"])
            )
            for past in same
            for other in others
        )

    def _same(self, origin: Provenance) -> list[Past]:
        now = json.loads(self._options)
        same = []
        for past in self.earlier(origin):
            then = json.loads(past["read_options"])
            read_alike = all(then.get(name) == now.get(name) for name in {*now, "sheet"})
            # Stock written anew is a new count, even if no number in it changed.
            current = self._kind != "stock" or past["modified_at"] == origin.modified_at
            if read_alike and current and past["is_complete"]:
                same.append(past)
        return [past for past in same if past["command_id"] == same[-1]["command_id"]]

    def _identify_file(self, path: Path) -> Provenance:
        try:
            status = path.stat()
            if not path.is_file():
                return Provenance(path)
            times = status.st_mtime_ns, status.st_ctime_ns
            stamp = f"{status.st_dev} {status.st_ino} {status.st_size} {times[0]} {times[1]}"
            settled = time.time() - max(times) / 1e9 > _SETTLED_SECONDS
            fingerprint = self._stamped.get(stamp) or fingerprint_of(path)
        except OSError as error:
            raise InputError(
                f"{path}: {error.strerror}.", "Check the file's name and who may read it."
            ) from None
        modified = datetime.fromtimestamp(status.st_mtime, UTC).replace(tzinfo=None)
        return Provenance(path, fingerprint, stamp if settled else None, modified)

    def _identify_query(self, query: Query, recent: float) -> Provenance:
        address = re.sub(r"(?<=:)[^:/@]*(?=@)|password=[^&\s]*", "", query.url)
        fingerprint = hashlib.sha256(
            json.dumps([address, query.sql, self._channel]).encode()
        ).hexdigest()
        dates = [past["last_date"] for past in self._by_fingerprint.get(fingerprint, [])]
        last = max(filter(None, dates), default=None)
        if last and query.since is None and self._kind in _CUMULATIVE:
            # One row dated in the future must not make every later night fetch nothing.
            last = min(last, datetime.now().date())
            query = replace(query, since=last - timedelta(days=min(recent, last.toordinal() - 1)))
        return Provenance(query, fingerprint, reached=dates[-1] if dates else None)


def _share_dates(one: Past, other: Past) -> bool:
    if not one["first_date"] or not other["first_date"]:
        return False
    return bool(one["first_date"] <= other["last_date"] and other["first_date"] <= one["last_date"])
