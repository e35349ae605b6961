"""A sales file that was loaded before, and has now been read with other options."""

import json

from restock.warehouse.loading import undoing
from restock.warehouse.loading.ledger import Command, PendingLoad
from restock.warehouse.loading.origins import Past, PastLoads
from restock.warehouse.queries import Connection


def settle(
    con: Connection, command: Command, history: PastLoads, entries: list[PendingLoad]
) -> None:
    """Skip the files that read the same. Undo the old reading of those that do not.

    Otherwise a file first read with the wrong date order would count on both sets of dates.
    """
    options = json.loads(command.read_options)
    mistaken: list[tuple[int, PendingLoad]] = []
    for entry in entries:
        earlier = [past for past in history.earlier(entry.origin) if past["part"] == entry.part]
        if same := [past for past in earlier if past["checksum"] == entry.checksum]:
            if not entry.is_whole and not history.is_restored(entry.origin):
                _skip(con, entry, same[-1], options)
            continue
        mistaken += [
            (past["load_id"], entry)
            for past in earlier
            if past["source"] == entry.report.source
            and json.loads(past["read_options"]).get("sheet") == options.get("sheet")
        ]
    for load_id, entry in sorted(mistaken, key=lambda pair: -pair[0]):
        if entry.is_whole and undoing.obstacle(con, load_id):
            continue
        name = entry.report.name
        undoing.take_back(con, load_id, f"{name} reads differently with these options. ")
        entry.warn(
            "replaced",
            f"{name} reads differently with these options, so its load {load_id} was undone.",
        )


def _skip(con: Connection, entry: PendingLoad, past: Past, options: dict[str, str]) -> None:
    entry.report.skipped, entry.report.load_id = True, past["load_id"]
    entry.report.warnings.clear()
    entry.report.rejects = entry.report.rejects.clear()
    both = json.dumps(json.loads(past["read_options"]) | options, sort_keys=True)
    update = "UPDATE _store.loads SET read_options = ? WHERE load_id = ?"
    con.execute(update, [both, past["load_id"]])
