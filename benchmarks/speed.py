"""A whole run's time and memory, as multiples of the time DuckDB takes to store the same file.

The sales are generated: items at ten locations over 730 days, about 250 rows a series, in order of
date as a till would export them. The last night adds four weeks of stock counts, four promotions a
year on a fifth of the items, and a shelf life on a tenth. Run it with nothing else running.

Usage: python benchmarks/speed.py [SERIES] [--folder FOLDER] [--nights N] [--cap GIB]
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
from importlib.util import find_spec
from pathlib import Path

import numpy as np
import polars as pl
import pyarrow.parquet as pq

DAYS, LOCATIONS, FIRST_DAY = 730, 10, date(2023, 1, 2)
COUNTED_DAYS, EMPTY_SHARE = 28, 0.05
WEEKDAYS = np.array([0.8, 0.8, 0.9, 1.0, 1.2, 1.5, 0.8])
STORE = (
    "import duckdb; duckdb.connect('plain.duckdb').sql(\"CREATE TABLE s AS FROM 'sales.parquet'\")"
)
IMPORT = "import duckdb, numpy, polars, pyarrow, scipy.special"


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
    for night in (1, 2, 3, 4):
        day(DAYS + night - 1).write_parquet(folder / f"night{night}.parquet")
    names.with_columns(on_hand=random.poisson(8 * rate)).write_parquet(folder / "stock.parquet")
    wait = pl.duration(days=pl.Series(random.integers(2, 9, series)))
    due = names.with_columns(
        quantity=random.poisson(7 * rate), expected_on=pl.lit(FIRST_DAY + timedelta(DAYS)) + wait
    )
    due.filter(pl.col("quantity") > 0).write_parquet(folder / "orders.parquet")
    generate_features(folder, names, rate, random)


def generate_features(folder, names, rate, random):
    """One shelf in twenty is empty at each count."""
    counts = [
        names.with_columns(
            date=FIRST_DAY + timedelta(DAYS + 2 - back),
            on_hand=(1 + random.poisson(8 * rate)) * (random.random(len(rate)) > EMPTY_SHARE),
        )
        for back in range(COUNTED_DAYS)
    ]
    pl.concat(counts).write_parquet(folder / "counts.parquet")
    counts[0].drop("date").write_parquet(folder / "count.parquet")
    items = names.select("item").unique(maintain_order=True)
    items.gather_every(10).with_columns(shelf_life=pl.lit("14d")).write_parquet(
        folder / "items.parquet"
    )
    promoted = items.gather_every(5, offset=1).join(pl.DataFrame({"nth": range(9)}), how="cross")
    week = 13 * pl.col("nth") + pl.int_range(pl.len()) // 9 % 13 - 6
    start = pl.lit(FIRST_DAY) + pl.duration(weeks=week)
    promoted.select(
        "item", start=start, end=start + pl.duration(days=6), discount=0.2
    ).write_parquet(folder / "promotions.parquet")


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


def naive_seconds(folder):
    """statsforecast's fastest model, from the file to 14 days of intervals for a share of it."""
    from statsforecast import StatsForecast
    from statsforecast.models import Naive

    started = time.perf_counter()
    sales = pl.scan_parquet(folder / "sales.parquet").filter(pl.col("location") == "shop 0")
    sales = sales.select(unique_id="item", ds="date", y=pl.col("quantity").cast(pl.Float32))
    sales = sales.collect()
    days = sales.select("unique_id").unique().join(sales.select("ds").unique(), how="cross")
    dense = days.join(sales, on=["unique_id", "ds"], how="left").fill_null(0)
    StatsForecast([Naive()], freq="1d").forecast(df=dense, h=14, level=[90])
    return (time.perf_counter() - started) * LOCATIONS


def runs(folder, nights):
    (folder / "restock.duckdb").unlink(missing_ok=True)
    stocked = ("--orders", "orders.parquet", "--stock")
    features = ("--items", "items.parquet", "--promotions", "promotions.parquet")
    commands = {
        "First run": ["sales.parquet"],
        "Night without stock": ["night1.parquet"],
        "Night with stock and open orders": ["night2.parquet", *stocked, "stock.parquet"],
        "Loading the rest, and refitting": [
            "night3.parquet",
            *stocked,
            "counts.parquet",
            *features,
        ],
        "Night with everything": ["night4.parquet", *stocked, "count.parquet", *features],
    }
    for name, arguments in list(commands.items())[: 1 + nights]:
        yield name, *measure(folder, "-m", "restock", "run", *arguments)


def small_shop():
    with tempfile.TemporaryDirectory() as name:
        generate(folder := Path(name), 500)
        list(runs(folder, 4))  # to fill the cache of compiled code
        night = min(list(runs(folder, 2))[-1][1] for _ in range(2))
        importing = min(measure(folder, "-c", IMPORT)[0] for _ in range(3))
    print(f"500 series: a night takes {night:.1f} s, {night / importing:.1f} times the imports")


def main(series, folder, nights):
    small_shop()
    if not (folder / "promotions.parquet").exists():
        generate(folder, series)
    timings = []
    for _ in range(3 if series <= 100_000 else 1):
        timings.append(measure(folder, "-c", STORE)[0])
        (folder / "plain.duckdb").unlink()
    storing, rows = np.median(timings), pq.read_metadata(folder / "sales.parquet").num_rows
    print(f"{series:,} series, {rows:,} rows; DuckDB stores them in {storing:.1f} s")
    for name, took, memory in runs(folder, nights):
        print(
            f"{name}: {took:.1f} s, {took / storing:.1f} times that; {memory:.2f} GiB", flush=True
        )
    if find_spec("statsforecast"):
        print(f"statsforecast's Naive, scaled from one location: {naive_seconds(folder):.1f} s")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("series", nargs="?", type=int, default=100_000)
    parser.add_argument("--folder", type=Path, help="keep the files here, and reuse them")
    parser.add_argument("--nights", type=int, default=4, help="stop after this many")
    parser.add_argument("--cap", type=float, help="the most GiB that a process may allocate")
    options = parser.parse_args()
    if options.cap:
        resource.setrlimit(resource.RLIMIT_DATA, (int(options.cap * 2**30),) * 2)
    place = options.folder or Path(tempfile.mkdtemp())
    place.mkdir(exist_ok=True)
    try:
        main(options.series, place, options.nights)
    finally:
        if not options.folder:
            shutil.rmtree(place)
