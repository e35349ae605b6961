"""A run's stored lines and trace, beside the same lines as the engine plans them now."""

from collections import defaultdict
from functools import cached_property

import polars as pl

from restock.planning.tables import KEY
from restock.presentation.explanation.workings import Line, Step, SumRow, workings

_COMPARED = ("demand_mean", "order_up_to", "on_hand", "on_order")


class StoredLines:
    """The sum that is shown is always the stored run's. Its charts have to be worked out again."""

    def __init__(self, lines: pl.DataFrame, trace: pl.DataFrame) -> None:
        self.lines, self._trace = lines, trace

    def beside(self, planned: pl.DataFrame) -> pl.DataFrame:
        """Order lines with their `stored_order`, and whether each still `agrees` with the run."""
        kept = self.lines.select(
            *KEY, pl.col(_COMPARED).name.prefix("stored_"), stored_order="order_quantity"
        )

        def same(name: str) -> pl.Expr:
            ours, theirs = pl.col(name), pl.col(f"stored_{name}")
            return ours.eq_missing(theirs) | ours.is_close(theirs, abs_tol=1e-5, rel_tol=1e-5)

        return planned.join(kept, on=KEY, how="left", maintain_order="left").with_columns(
            agrees=pl.all_horizontal(map(same, _COMPARED)).fill_null(False)
        )

    def workings(self, line: Line) -> list[SumRow]:
        """The sum of an order line, by its stored trace and ending in its stored figures."""
        key = line["item_id"], line["location_id"]
        if key not in self._steps:
            return []
        return workings(line | self.lines.row(self._rows[key], named=True), self._steps[key])

    @cached_property
    def _rows(self) -> dict[tuple[int, ...], int]:
        return {key: row for row, key in enumerate(self.lines.select(KEY).iter_rows())}

    @cached_property
    def _steps(self) -> dict[tuple[int, ...], list[Step]]:
        steps = defaultdict(list)
        ordered = self._trace.sort("position").select(*KEY, "rule", "quantity", "parameter")
        for item_id, location_id, *step in ordered.iter_rows():
            steps[item_id, location_id].append(tuple(step))
        return dict(steps)
