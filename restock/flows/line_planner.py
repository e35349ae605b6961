"""Plan a few lines of the current run again, quickly and many times over. Nothing is stored."""

import threading
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace

import polars as pl

from restock.errors import BusyError, InputError
from restock.estimation.model import Model
from restock.flows.explain import with_what_if
from restock.flows.records import StoredRecords
from restock.flows.report import price_from_a_sample
from restock.flows.stored_run import StoredRun, current_run
from restock.planning.blocks.solving import BlockSolution, PlanOptions, solve_block
from restock.planning.inputs.preparation import PlanningInputs
from restock.planning.service_at import service_level_at
from restock.presentation.explanation.stored_lines import StoredLines
from restock.presentation.report.charts.sales_chart import axes
from restock.presentation.report.content import Row
from restock.presentation.report.details import details
from restock.settings import Config
from restock.warehouse import run_results

# Solved blocks that are kept. Each is a page of an order, and holds some megabytes of sample paths.
_KEPT_BLOCKS = 12
_COMPARED = ("order_quantity", "order_up_to", "safety_stock", "service_level", "fill_rate")


class LinePlanner:
    """Keeps a run's inputs and model, which take seconds to read, but never a connection."""

    def __init__(self, config: Config, run_id: int, lines: pl.DataFrame) -> None:
        """`lines` are the run's stored ones."""
        self._config, self._run_id, self._lines = config, run_id, lines
        self._reading, self._solving, self._pricing = (threading.Lock() for _ in range(3))
        self._read: tuple[PlanningInputs, Model] | None = None
        self._solved: list[BlockSolution] = []
        self._price: list[Row | None] = []

    def prepare(self, item_ids: Sequence[int]) -> None:
        """Solve these items ahead of need, so that `service_level` answers at once."""
        with self._solving:
            if wanted := [item for item in item_ids if self._kept(item) is None]:
                with self._opened() as (_, inputs, model):
                    solved = _solve(inputs, model, wanted)
                self._solved = [*solved, *self._solved][:_KEPT_BLOCKS]

    def service_level(self, line: Row, quantity: float) -> float | None:
        """At another quantity. None if the line cannot be worked out as the run had it."""
        if self._kept(line["item_id"]) is None:
            self.prepare([line["item_id"]])
        if (solution := self._kept(line["item_id"])) is None:
            return None
        row = _row_of(line, solution)
        if row is None or not self._stored(line).beside(solution.lines[row])["agrees"][0]:
            return None
        return service_level_at(solution, row, quantity)

    def detail(self, line: Row) -> Row:
        """A line's charts and workings, as the report has them."""
        with self._opened() as (run, inputs, model):
            stored = self._stored(line, run_results.trace(run.con, pl.Series([line["item_id"]])))
            for solution in _solve(inputs, model, [line["item_id"]]):
                found = details(solution, inputs, stored).get(
                    (line["item_id"], line["location_id"])
                )
                return {"detail": found, "axes": axes(inputs)}
        return {}

    def what_if(self, line: Row, settings: Mapping[str, str]) -> Row:
        """The line's figures `now` and as `tried` with these settings, and the latter's sum."""
        with self._opened() as (run, _, model):
            solved = _solve(with_what_if(run, line["item_id"], settings), model, [line["item_id"]])
        if not solved or (row := _row_of(line, solved[0])) is None:
            raise InputError("With these settings the item would not be planned at this location.")
        tried = solved[0].lines.row(row, named=True)
        return {
            "now": {name: line[name] for name in _COMPARED},
            "tried": {name: tried[name] for name in _COMPARED},
            "workings": StoredLines(solved[0].lines, solved[0].trace).workings(tried),
        }

    def price_of_service(self) -> Row | None:
        """The stock that each service level takes."""
        with self._pricing:
            if not self._price:
                with self._opened() as (_, inputs, model):
                    self._price.append(price_from_a_sample(inputs, model, self._lines))
        return self._price[0]

    @contextmanager
    def _opened(self) -> Iterator[tuple[StoredRun, PlanningInputs, Model]]:
        with current_run(self._config) as run:
            if run.run_id != self._run_id:
                raise BusyError("A new plan has just replaced this one.", "Try again.")
            with self._reading:
                if self._read is None:
                    inputs = run.inputs()
                    # It is read at its first use, by when this connection may be closed.
                    _ = inputs.past.shelves.hourly_traffic
                    self._read = inputs, run.model(inputs)
            inputs, model = self._read
            yield run, replace(inputs, records=StoredRecords(run.con, run.settings.as_of)), model

    def _kept(self, item_id: int) -> BlockSolution | None:
        return next((one for one in self._solved if item_id in one.lines["item_id"]), None)

    def _stored(self, line: Row, trace: pl.DataFrame | None = None) -> StoredLines:
        own = self._lines.filter(item_id=line["item_id"])
        return StoredLines(own, pl.DataFrame() if trace is None else trace)


def _solve(inputs: PlanningInputs, model: Model, item_ids: Sequence[int]) -> list[BlockSolution]:
    options = PlanOptions.of(inputs, model)
    return [solve_block(block, options) for block in inputs.blocks_of(pl.Series(item_ids))]


def _row_of(line: Row, solution: BlockSolution) -> int | None:
    keys = solution.lines
    return (
        (keys["item_id"] == line["item_id"]) & (keys["location_id"] == line["location_id"])
    ).index_of(True)
