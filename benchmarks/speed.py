"""A whole run's time and memory, as multiples of the time DuckDB takes to store the same file.

The sales are generated: items at ten locations over 730 days, about 250 rows a series, in order of
date as a till would export them. Run it with nothing else running.

Usage: python benchmarks/speed.py [SERIES] [--folder FOLDER] [--first-only] [--cap GIB]
"""

import argparse
import os
import resource
import shutil
import subprocess
import sys
import tempfile
import time
from datetime import date, timedelta
from pathlib import Path

import numpy as np
import polars as pl
import pyarrow.parquet as pq

DAYS, LOCATIONS, FIRST_DAY = 730, 10, date(2023, 1, 2)
WEEKDAYS = np.array([0.8, 0.8, 0.9, 1.0, 1.2, 1.5, 0.8])
STORE = (
    "import duckdb; duckdb.connect('plain.duckdb').sql(\"CREATE TABLE s AS FROM 'sales.parquet'\")"
)


def generate(folder, series):
    random, number = np.random.default_rng(0), pl.int_range(series)
    names = pl.select(
        item=pl.format("SKU{}", (number // LOCATIONS).cast(pl.String).str.zfill(6)),
        location=pl.format("shop {}", number % LOCATIONS),
    )
    rate = random.lognormal(-1.1, 1.3, series)
    phase = np.repeat(random.uniform(0, 2 * np.pi, series // LOCATIONS), LOCATIONS)

    def day(index):
        season = WEEKDAYS[index % 7] * (1 + 0.3 * np.sin(phase + 2 * np.pi * index / 365.25))
        sold = random.poisson(rate * season * random.gamma(3, 1 / 3, series))
        rows = names.with_columns(date=FIRST_DAY + timedelta(index), quantity=sold)
        return rows.filter(pl.col("quantity") > 0)

    with pq.ParquetWriter(folder / "sales.parquet", day(0).to_arrow().schema) as writer:
        for first in range(0, DAYS, 5):
            writer.write_table(pl.concat(map(day, range(first, first + 5))).to_arrow())
    for night in (1, 2):
        day(DAYS + night - 1).write_parquet(folder / f"night{night}.parquet")
    names.with_columns(on_hand=random.poisson(8 * rate)).write_parquet(folder / "stock.parquet")
    wait = pl.duration(days=pl.Series(random.integers(2, 9, series)))
    due = names.with_columns(
        quantity=random.poisson(7 * rate), expected_on=pl.lit(FIRST_DAY + timedelta(DAYS)) + wait
    )
    due.filter(pl.col("quantity") > 0).write_parquet(folder / "orders.parquet")


def measure(folder, *arguments):
    """Seconds, and peak memory in GiB."""
    started = time.perf_counter()
    with (folder / "output.txt").open("w") as output:
        process = subprocess.Popen(
            [sys.executable, *arguments], cwd=folder, stdout=output, stderr=output
        )
        _, status, usage = os.wait4(process.pid, 0)
    if status:
        raise SystemExit((folder / "output.txt").read_text())
    return time.perf_counter() - started, usage.ru_maxrss / 2**20


def runs(folder, first_only):
    (folder / "restock.duckdb").unlink(missing_ok=True)
    commands = {
        "First run": ["sales.parquet"],
        "Nightly run": ["night1.parquet"],
        "Nightly, with stock and open orders": [
            *("night2.parquet", "--stock", "stock.parquet", "--orders", "orders.parquet")
        ],
    }
    for name, arguments in list(commands.items())[: 1 if first_only else None]:
        yield name, *measure(folder, "-m", "restock", "run", *arguments)


def main(series, folder, first_only):
    with tempfile.TemporaryDirectory() as small:
        # This also fills the cache of compiled code.
        generate(Path(small), 500)
        list(runs(Path(small), False))
        shop = list(runs(Path(small), False))
    print(f"Small shop, 500 series: {', '.join(f'{name} {took:.1f} s' for name, took, _ in shop)}")
    if not (folder / "orders.parquet").exists():
        generate(folder, series)
    timings = []
    for _ in range(1 if first_only else 3):
        timings.append(measure(folder, "-c", STORE)[0])
        (folder / "plain.duckdb").unlink()
    storing, rows = np.median(timings), pq.read_metadata(folder / "sales.parquet").num_rows
    print(f"{series:,} series, {rows:,} rows; DuckDB stores them in {storing:.1f} s")
    for name, took, memory in runs(folder, first_only):
        print(
            f"{name}: {took:.1f} s, {took / storing:.1f} times that; {memory:.2f} GiB", flush=True
        )


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("series", nargs="?", type=int, default=100_000)
    parser.add_argument("--folder", type=Path, help="keep the files here, and reuse them")
    parser.add_argument("--first-only", action="store_true")
    parser.add_argument("--cap", type=float, help="the most GiB that a process may allocate")
    options = parser.parse_args()
    if options.cap:
        resource.setrlimit(resource.RLIMIT_DATA, (int(options.cap * 2**30),) * 2)
    place = options.folder or Path(tempfile.mkdtemp())
    place.mkdir(exist_ok=True)
    try:
        main(options.series, place, options.first_only)
    finally:
        if not options.folder:
            shutil.rmtree(place)
