"""Run the demo chain night after night, and show that the file and the run time stay bounded.

    python benchmarks/year_of_nights.py [--nights 365]

After a year of history, each night brings that day's sales, a stock count and the open orders,
and goes through the same pipeline as `restock run`, without the start-up of a new process.
The history doubles meanwhile; neither time nor size may grow by more than half.
"""

import argparse
import statistics
import sys
import tempfile
import time
from datetime import date, timedelta
from pathlib import Path

import polars as pl

from restock.demo.exports import generate
from restock.flows import pipelines
from restock.flows.launch import launch
from restock.settings import Config
from restock.warehouse.retention import KEEP_RUNS

LAST_DAY = date(2025, 12, 31)
MONTH = 30
# From the second month, when the kept runs have filled up, to the last.
GROWTH_LIMIT = 1.5


def files_on(night: date, tables: dict[str, pl.DataFrame], folder: Path) -> dict[str, list[Path]]:
    """Write what a business would export that night, and name everything it has exported."""
    is_first = not (folder / "sales").exists()
    new = pl.col("date") <= night if is_first else pl.col("date") == night
    received = pl.col("received_on")
    exports = tables | {
        "sales": tables["sales"].filter(new),
        "availability": tables["availability"].filter(pl.col("date") <= night),
        "stock": tables["stock"].with_columns(date=night),
        "orders": tables["orders"]
        .filter(pl.col("ordered_on") <= night)
        .with_columns(pl.when(received <= night).then(received)),
    }
    for kind, rows in exports.items():
        (folder / kind).mkdir(parents=True, exist_ok=True)
        if len(rows):
            rows.write_csv(folder / kind / f"{night if kind == 'sales' else kind}.csv")
    return {kind: [folder / kind] for kind in exports}


def run(files: dict[str, list[Path]], db: Path) -> tuple[float, float]:
    """The seconds that one run takes, and the megabytes of the database after it."""
    started = time.perf_counter()
    launch(pipelines.run(Config(db=db).with_files(files)))
    return time.perf_counter() - started, db.stat().st_size / 1e6


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--nights", type=int, default=365)
    nights = parser.parse_args().nights
    if nights < KEEP_RUNS + 2 * MONTH:
        parser.error(f"it takes {KEEP_RUNS + 2 * MONTH} nights to see a trend")
    tables = generate(LAST_DAY, days=365 + nights)
    seconds, sizes = [], []
    print("night  median seconds  largest MB")
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        for done in range(1, nights + 1):
            files = files_on(LAST_DAY - timedelta(nights - done), tables, folder / "exports")
            took, size = run(files, folder / "nightly.duckdb")
            seconds.append(took)
            sizes.append(size)
            if done % MONTH == 0 or done == nights:
                median = statistics.median(seconds[-MONTH:])
                print(f"{done:5}  {median:14.2f}  {max(sizes[-MONTH:]):10.1f}", flush=True)
        _, fresh = run(files, folder / "fresh.duckdb")

    early, late = slice(KEEP_RUNS, KEEP_RUNS + MONTH), slice(-MONTH, None)
    slowing = statistics.median(seconds[late]) / statistics.median(seconds[early])
    growth = max(sizes[late]) / max(sizes[early])
    print(f"Last month over second month: time x{slowing:.2f}, size x{growth:.2f}.")
    print(f"A new database with the same sales and one run takes {fresh:.1f} MB.")
    if max(slowing, growth) > GROWTH_LIMIT:
        sys.exit(f"Over the limit of x{GROWTH_LIMIT}.")


if __name__ == "__main__":
    main()
