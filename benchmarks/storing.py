"""Time the database's share of a run, against DuckDB merely storing the same Parquet file.

    python benchmarks/storing.py --series 100000

Each step runs in its own process, so that its peak memory is its own.
"""

import argparse
import resource
import sys
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path

import duckdb

from restock.warehouse import database, inputs, loading

LOCATIONS = 10
DAYS = 730
BLOCK_SERIES = 10_000
QUIET = "SET enable_progress_bar = false;"
SALES = """
    COPY (
        SELECT DATE '2023-01-01' + (n // {series})::INT AS date,
            'SKU' || (n % {series} // {locations}) AS item,
            'S' || (n % {locations}) AS location,
            (1 + hash(n, 1) % 3 * (hash(n, 2) % 4))::INT AS quantity
        FROM range({first} * {series}, {last} * {series}) AS cells(n)
        WHERE hash(n) % 100 < 34
    ) TO '{path}'
"""


def generate(folder: Path, series: int) -> None:
    for name, first, last in (("history", 0, DAYS), ("night", DAYS, DAYS + 1)):
        path = folder / f"{name}.parquet"
        shape = {"series": series, "locations": LOCATIONS, "first": first, "last": last}
        duckdb.execute(QUIET + SALES.format(path=path, **shape))


def plain_duckdb(folder: Path) -> None:
    with duckdb.connect(folder / "plain.duckdb") as con:
        con.execute(QUIET)
        con.execute("CREATE TABLE sales AS FROM read_parquet(?)", [str(folder / "history.parquet")])


def first_load(folder: Path) -> None:
    with database.draft(folder / "restock.duckdb") as draft:
        loading.load(draft.con, "sales", [folder / "history.parquet"])


def nightly_load(folder: Path) -> None:
    with database.draft(folder / "restock.duckdb") as draft:
        loading.load(draft.con, "sales", sorted(folder.glob("*.parquet")))


def read_summaries(folder: Path) -> None:
    with database.reader(folder / "restock.duckdb") as con:
        for read in (inputs.series, inputs.traffic, inputs.prices, inputs.load_warnings):
            read(con)


def read_all_blocks(folder: Path) -> None:
    with database.reader(folder / "restock.duckdb") as con:
        items, step = inputs.codes(con, "item").height, BLOCK_SERIES // LOCATIONS
        for first in range(0, items, step):
            inputs.sales_rows(con, range(first, first + step))
            inputs.missing_periods(con, range(first, first + step))


def measure(step, *arguments) -> tuple[float, float, float]:
    wall, processor = time.perf_counter(), time.process_time()
    step(*arguments)
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    gibibytes = peak / 2 ** (30 if sys.platform == "darwin" else 20)
    return time.perf_counter() - wall, time.process_time() - processor, gibibytes


def apart(step, *arguments) -> tuple[float, float, float]:
    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        return pool.submit(measure, step, *arguments).result()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--series", type=int, default=100_000)
    series = parser.parse_args().series
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        apart(generate, folder, series)
        print(f"{'step':16} {'seconds':>8} {'ratio':>6} {'CPU s':>7} {'ratio':>6} {'GiB':>5}")
        base = None
        for step in (plain_duckdb, first_load, nightly_load, read_summaries, read_all_blocks):
            wall, processor, peak = apart(step, folder)
            base = base or (wall, processor)
            print(
                f"{step.__name__:16} {wall:8.2f} {wall / base[0]:6.2f} "
                f"{processor:7.2f} {processor / base[1]:6.2f} {peak:5.2f}",
                flush=True,
            )
        print(f"database: {(folder / 'restock.duckdb').stat().st_size / 1e6:.0f} MB")


if __name__ == "__main__":
    main()
