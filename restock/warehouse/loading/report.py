"""What a load tells its caller."""

from dataclasses import dataclass, field
from datetime import date

import polars as pl


@dataclass
class LoadReport:
    """The outcome for one file, frame or query.

    `rows` counts the file's data rows. `added` were stored, `unchanged` said nothing new, and
    `replaced` rows of earlier loads gave way. A skipped file carries the id, rows and dates of
    the load that first brought it.
    """

    kind: str
    name: str
    load_id: int | None = None
    source: str | None = None
    skipped: bool = False
    rows: int = 0
    added: int = 0
    unchanged: int = 0
    replaced: int = 0
    first_date: date | None = None
    last_date: date | None = None
    columns: dict[str, str] = field(default_factory=dict)
    rejects: pl.DataFrame = field(
        default_factory=lambda: pl.DataFrame(
            schema={"line": pl.Int64, "reason": pl.String, "text": pl.String}
        )
    )
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    @property
    def rejected(self) -> int:
        """How many rows could not be used."""
        return self.rejects.height
