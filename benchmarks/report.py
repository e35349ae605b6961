"""The report's size, and the time to write and to open it.

    python benchmarks/report.py [ITEMS ...]        default: 4000 100000

Each made-up business has two years of daily sales, with stock, costs and 40 suppliers.
It needs Chromium on the PATH, and playwright.
"""

import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import polars as pl
from playwright.sync_api import sync_playwright

DAYS = 730
QUIET = ("background-networking", "component-update", "sync", "quic", "gpu")


def write_business(folder: Path, items: int) -> None:
    rng = np.random.default_rng(0)
    codes = pl.Series([f"SKU-{number:06}" for number in range(items)])
    rates = rng.lognormal(-1, 1.5, items)
    (folder / "sales").mkdir()
    for first in range(0, items, 10_000):
        rate = rates[first : first + 10_000, None]
        sold = rng.poisson(rate * rng.gamma(2, 0.5, (len(rate), DAYS)))
        item, day = np.nonzero(sold)
        sales = {
            "date": np.datetime64("2023-01-01") + day,
            "item": codes.gather(first + item),
            "quantity": sold[item, day],
        }
        pl.DataFrame(sales).write_parquet(folder / "sales" / f"{first}.parquet")
    pl.scan_parquet(folder / "sales").sink_parquet(folder / "sales.parquet")
    stock = {"item": codes, "on_hand": rng.poisson(rates * rng.uniform(3, 40, items))}
    catalogue = {
        "item": codes,
        "description": "A product with a name like " + codes,
        "supplier": [f"Supplier {number}" for number in rng.integers(40, size=items)],
        "unit_cost": rng.lognormal(1.5, 1, items).round(2),
    }
    pl.DataFrame(stock).write_csv(folder / "stock.csv")
    pl.DataFrame(catalogue).write_csv(folder / "items.csv")


def restock(folder: Path, *arguments: str) -> float:
    start = time.perf_counter()
    command = [sys.executable, "-m", "restock", *arguments]
    subprocess.run(command, cwd=folder, check=True, stdout=subprocess.DEVNULL)
    return time.perf_counter() - start


def open_in_chromium(report: Path) -> tuple[float, float]:
    """The median seconds of five: until the orders are painted, and then until an item's charts."""
    painted = "new Promise(done => requestAnimationFrame(() => setTimeout(done)))"
    times = []
    with sync_playwright() as driver:
        flags = [f"--disable-{name}" for name in QUIET]
        browser = driver.chromium.launch(executable_path=shutil.which("chromium"), args=flags)
        for _ in range(5):
            page = browser.new_page()
            start = time.perf_counter()
            page.goto(report.as_uri())
            page.wait_for_selector("#lines .code")
            page.evaluate(painted)
            opened = time.perf_counter()
            page.click("#lines .code")
            page.wait_for_selector("#demand canvas")
            times.append((opened - start, time.perf_counter() - opened))
            page.close()
    return tuple(np.median(times, axis=0))


def main() -> None:
    print("| Items | Size | To write | To open | To open an item |\n" + "| --- " * 5 + "|")
    for items in map(int, sys.argv[1:] or (4000, 100_000)):
        with tempfile.TemporaryDirectory() as name:
            folder = Path(name)
            write_business(folder, items)
            restock(folder, "run", "sales.parquet", "--stock=stock.csv", "--items=items.csv")
            writing = restock(folder, "report", "--no-backtest")
            size = (folder / "report.html").stat().st_size / 1e6
            page, item = open_in_chromium(folder / "report.html")
        print(f"| {items:,} | {size:.1f} MB | {writing:.0f} s | {page:.2f} s | {item:.2f} s |")


if __name__ == "__main__":
    main()
