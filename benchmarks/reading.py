"""Time and peak memory of reading, each case in a process of its own.

    RESTOCK_DATA=path/to/data python benchmarks/reading.py [--parquet-rows 25000000] [CASE ...]

The cases on online-retail need RESTOCK_DATA. The Parquet file is generated.
"""

import argparse
import multiprocessing
import os
import resource
import sys
import tempfile
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import polars as pl

from restock.ingest import expand, read_all

ITEMS, LOCATIONS, ROWS_A_DAY = 10_000, 10, 34_250


def daily_files(_: Path) -> Path:
    return Path(os.environ["RESTOCK_DATA"], "online-retail")


def retail(folder: Path) -> pl.DataFrame:
    return pl.read_csv(expand([daily_files(folder)]), infer_schema=False)


def clean_csv(folder: Path, copies: int) -> Path:
    pl.concat([retail(folder)] * copies).write_csv(folder / "clean.csv")
    return folder / "clean.csv"


def german_csv(folder: Path, copies: int) -> Path:
    """Semicolons, decimal commas, dates with the day first, Windows text and a title."""
    frame = retail(folder).with_columns(
        pl.col("InvoiceDate").str.to_datetime().dt.strftime("%d.%m.%Y %H:%M"),
        pl.col("UnitPrice").str.replace(".", ",", literal=True),
    )
    dialect: dict[str, Any] = {"separator": ";", "line_terminator": "\r\n"}
    rows = frame.write_csv(include_header=False, **dialect)
    text = "Verkäufe\r\n\r\n" + frame.clear().write_csv(**dialect) + rows * copies
    (folder / "german.csv").write_bytes(text.encode("cp1252"))
    return folder / "german.csv"


def workbook(folder: Path) -> Path:
    retail(folder).write_excel(folder / "sales.xlsx")
    return folder / "sales.xlsx"


def parquet(folder: Path, rows: int) -> Path:
    import pyarrow.parquet as pq

    random, size = np.random.default_rng(0), 1_000_000
    items = pl.Series([f"SKU{n:06d}" for n in range(ITEMS)])
    locations = pl.Series([f"Store {n}" for n in range(LOCATIONS)])
    days = min(730, rows // ROWS_A_DAY)
    writer = None
    for start in range(0, rows, size):
        position = np.arange(start, min(rows, start + size))
        columns = {
            "date": pl.Series(19_000 + position * days // rows).cast(pl.Date),
            "item": items.gather(random.integers(ITEMS, size=len(position))),
            "location": locations.gather(random.integers(LOCATIONS, size=len(position))),
            "quantity": random.integers(1, 9, size=len(position)),
        }
        table = pl.DataFrame(columns).to_arrow()
        writer = writer or pq.ParquetWriter(folder / "sales.parquet", table.schema)
        writer.write_table(table)
    if writer:
        writer.close()
    return folder / "sales.parquet"


def measure(path: Path) -> str:
    wall, cpu = time.perf_counter(), time.process_time()
    readings = read_all("sales", expand([path]))
    rows = sum(batch.height for reading in readings for batch in reading.batches())
    wall, cpu = time.perf_counter() - wall, time.process_time() - cpu
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    mebibytes = peak / 2 ** (20 if sys.platform == "darwin" else 10)
    return f"{rows:,} | {wall:.1f} | {cpu:.1f} | {mebibytes:,.0f}"


def apart(work: Callable[[Path], Any], path: Path) -> Any:
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(work, path).result()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("cases", nargs="*")
    parser.add_argument("--parquet-rows", type=int, default=25_000_000)
    arguments = parser.parse_args()
    cases: dict[str, Callable[[Path], Path]] = {
        "daily": daily_files,
        "clean": partial(clean_csv, copies=1),
        "clean-x10": partial(clean_csv, copies=10),
        "german": partial(german_csv, copies=1),
        "german-x10": partial(german_csv, copies=10),
        "xlsx": workbook,
        "parquet": partial(parquet, rows=arguments.parquet_rows),
    }
    print("| Case | Rows | Seconds | CPU seconds | Peak MiB |\n| --- | --- | --- | --- | --- |")
    for case in arguments.cases or (cases if "RESTOCK_DATA" in os.environ else ["parquet"]):
        with tempfile.TemporaryDirectory() as folder:
            print(f"| {case} | {apart(measure, apart(cases[case], Path(folder)))} |", flush=True)


if __name__ == "__main__":
    main()
