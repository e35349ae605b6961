"""Quantities that the buyer has typed and not yet approved.

They are kept in a small file beside the database, so they outlive a reload, a restart and a new
run, and every tab sees the same ones.
"""

import json
from collections.abc import Callable
from operator import itemgetter
from pathlib import Path

import filelock
import polars as pl

from restock.errors import InputError
from restock.presentation.app.order_sheet import ROUTE
from restock.presentation.report.content import Row
from restock.warehouse.export.files import replacing

_TABS_KEPT = 20  # each reload is a new tab
SCHEMA = pl.Schema(
    {
        **dict.fromkeys([*ROUTE, "supplier"], pl.String()),
        "typed": pl.Float64(),
        "advised_then": pl.Float64(),
        "run_then": pl.Int32(),
        "after_line": pl.Int32(),  # the latest approved line of any order, when it was typed
    }
)


class Edits:
    def __init__(self, db: Path) -> None:
        self._path = db.with_name(f"{db.name}.edits.json")

    def all(self) -> pl.DataFrame:
        """Spent or not."""
        return pl.DataFrame(self._read()["rows"], SCHEMA)

    def pending(self, approvals: pl.DataFrame) -> pl.DataFrame:
        """An edit is spent once its line is approved, here or by a command.

        A zero is never approved. It is spent once a run counts a later order of its supplier.
        """
        own = approvals.select(*ROUTE, "last_line")
        theirs = approvals.group_by("supplier").agg(pl.col("last_counted_line").max())
        rows = self.all().join(own, ROUTE, "left").join(theirs, "supplier", "left")
        skipped = pl.when(pl.col("typed") == 0).then("last_counted_line")
        latest = pl.max_horizontal("last_line", skipped, 0)
        return rows.filter(latest <= pl.col("after_line")).select(SCHEMA.names())

    def revision_by_others(self, tab: str | None) -> int:
        """A number that grows with each change that any other tab makes."""
        return max((at for other, at in self._read()["tabs"].items() if other != tab), default=0)

    def change(
        self, approvals: pl.DataFrame, how: Callable[[pl.DataFrame], pl.DataFrame], tab: str | None
    ) -> None:
        """Replace the pending edits by what `how` makes of them."""
        with filelock.FileLock(f"{self._path}.lock"):
            rows = how(self.pending(approvals)).to_dicts()
            tabs = dict(sorted(self._read()["tabs"].items(), key=itemgetter(1))[-_TABS_KEPT:])
            tabs[str(tab)] = max(tabs.values(), default=0) + 1
            content = {"tabs": tabs, "rows": rows}
            with replacing(self._path) as file:
                file.write(json.dumps(content, ensure_ascii=False).encode())

    def _read(self) -> Row:
        try:
            content = json.loads(self._path.read_bytes())
            return {name: content[name] for name in ("tabs", "rows")}
        except FileNotFoundError:
            return {"tabs": {}, "rows": []}
        except (ValueError, KeyError, TypeError):
            remedy = "Delete it. Only quantities that were not yet approved are lost."
            raise InputError(f"{self._path} is damaged.", remedy) from None
