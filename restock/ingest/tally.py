"""Account for every row of one input."""

from collections import Counter

import polars as pl

from restock.errors import InputError
from restock.ingest import limits

_REJECTS = pl.Schema({"line": pl.Int64, "reason": pl.String, "text": pl.String})
_TEXT_CHARACTERS = 300
_HOPELESS_ROWS = 100_000


class Tally:
    def __init__(self, name: str) -> None:
        self.name = name
        self.kept = 0
        self.unreadable = 0
        self.warnings: list[str] = []
        self._remarks: dict[str, None] = {}
        self._rejects: list[pl.DataFrame] = []
        self._faults: list[tuple[int, str]] = []
        self._left_out: Counter[str] = Counter()
        self._counts: Counter[str] = Counter()
        self._unknown: Counter[str] = Counter()
        self._examples: dict[str, str] = {}

    @property
    def rows(self) -> int:
        return self.kept + self.unreadable + self._left_out.total()

    def reject(self, frame: pl.DataFrame, reasons: pl.Series) -> pl.DataFrame:
        """Take out the rows that have a reason: they could not be read."""
        if reasons.null_count() == len(reasons):
            return frame
        rejects = self._record(frame, reasons)
        self.unreadable += rejects.height
        self._faults += rejects.select("line", "reason").unique(maintain_order=True).head(3).rows()
        return frame.filter(reasons.is_null())

    def set_aside(self, frame: pl.DataFrame, reasons: pl.Series) -> pl.DataFrame:
        """Take out rows that were understood and are not wanted, such as cancelled orders."""
        if reasons.null_count() == len(reasons):
            return frame
        self._left_out.update(dict(reasons.drop_nulls().value_counts().rows()))
        self._record(frame, "left out: " + reasons)
        return frame.filter(reasons.is_null())

    def set_aside_where(
        self, frame: pl.DataFrame, where: pl.Expr | pl.Series, reason: str
    ) -> pl.DataFrame:
        reasons = frame.with_columns(reason=pl.when(where).then(pl.lit(reason)))["reason"]
        return self.set_aside(frame, reasons)

    def count(self, what: str, rows: int) -> None:
        """`what` completes the sentence "12 rows ..."."""
        self._counts[what] += rows

    def unknown(self, header: str, cells: pl.Series) -> None:
        """Cells of an optional column that hold something, and gave no value."""
        if len(cells):
            self._unknown[header] += len(cells)
            self._examples.setdefault(header, str(cells[0])[:40])

    def note(self, remark: str) -> None:
        self._remarks[remark] = None

    def warn(self, warning: str) -> None:
        if warning not in self.warnings:
            self.warnings.append(warning)

    def notes(self) -> list[str]:
        notes = [f"Left out {n:,} row{'s' * (n > 1)}: {why}." for why, n in self._left_out.items()]
        notes = [*sorted(notes), *self._remarks]
        notes += [f"Rows that {what}: {n:,}." for what, n in self._counts.items() if n]
        return notes + [
            f'Column "{header}": {n:,} value{"s" * (n > 1)} like "{self._examples[header]}" '
            "taken as unknown."
            for header, n in self._unknown.items()
        ]

    def rejects(self) -> pl.DataFrame:
        frames = [pl.DataFrame(schema=_REJECTS), *self._rejects]
        return pl.concat(frames).sort("line", maintain_order=True) if self._rejects else frames[0]

    def check(self, finished: bool) -> None:
        """Refuse the input when too much of it is unreadable; early, when that is plain."""
        share = self.unreadable / max(1, self.rows)
        if finished:
            too_many = self.unreadable > limits.UNREADABLE_ROWS and share > limits.UNREADABLE_SHARE
            too_many |= share == 1
        else:
            too_many = self.unreadable > _HOPELESS_ROWS and share > 0.5
        if too_many:
            examples = "".join(f"\n  line {line}: {why}" for line, why in sorted(self._faults)[:3])
            raise InputError(
                f"{self.name}: {self.unreadable:,} of {'' if finished else 'the first '}"
                f"{self.rows:,} rows cannot be read, more than {limits.UNREADABLE_SHARE:.0%}."
                + examples,
                "Correct these rows, or if a wrong column was taken, name the right one with "
                "--column FIELD=HEADER.",
            )

    def _record(self, frame: pl.DataFrame, reasons: pl.Series) -> pl.DataFrame:
        cells = pl.exclude("line", "fault", "reason", "label").cast(pl.String).fill_null("")
        text = pl.concat_str(cells, separator=", ").str.slice(0, _TEXT_CHARACTERS)
        rows = frame.with_columns(reason=reasons).filter(reasons.is_not_null())
        rows = rows.with_columns(
            pl.selectors.datetime().cast(pl.String).str.strip_suffix(".000000")
        )
        self._rejects.append(rows.select("line", "reason", text=text))
        return self._rejects[-1]
