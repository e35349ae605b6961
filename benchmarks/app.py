"""How quickly the app answers with a large catalogue.

    python benchmarks/app.py [--items 100000] [--folder FOLDER]

The business is that of report.py. FOLDER keeps its database for the next time.
It needs Chromium on the PATH, and playwright.
"""

import argparse
import shutil
import subprocess
import sys
import tempfile
import time
from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import numpy as np
import psutil
from playwright.sync_api import Page, sync_playwright
from report import QUIET, restock, write_business

ROUNDS = 5
# Settles once the condition holds and the page has been painted.
UNTIL = """() => new Promise((done) => {
  const look = () => (CONDITION ? setTimeout(done) : requestAnimationFrame(look));
  requestAnimationFrame(look);
})"""


def text_of(selector: str) -> str:
    return f"document.querySelector('{selector}')?.textContent"


class Stopwatch:
    """Seconds on the clock, and of the server's CPU, for each kind of step."""

    def __init__(self, server: psutil.Process) -> None:
        self.server, self.times = server, defaultdict(list)

    def _now(self) -> np.ndarray:
        return np.array([time.perf_counter(), sum(self.server.cpu_times()[:2])])

    @contextmanager
    def step(self, name: str, page: Page, condition: str) -> Iterator[None]:
        start = self._now()
        yield
        page.evaluate(UNTIL.replace("CONDITION", condition))
        self.times[name].append(self._now() - start)

    def read_the_page(self) -> None:
        """Pause until the server has done the work that it does ahead, as it would for a reader."""
        start = self._now()
        while self.server.cpu_percent(0.5) > 10:
            pass
        self.times["(Work done ahead, while a page is read)"].append(self._now() - start)


def one_round(page: Page, address: str, code: str, supplier: int, watch: Stopwatch) -> None:
    with watch.step("First screen", page, text_of(".summary .figure")):
        page.goto(address)
    watch.read_the_page()
    with watch.step("The list of items", page, text_of("#lines .code")):
        page.evaluate("location.hash = 'items'")
    with watch.step("A search", page, f"{text_of('#lines .code')} === '{code}'"):
        page.fill("#search", code)
    with watch.step("An item", page, "document.querySelector('#demand canvas')"):
        page.dispatch_event("#lines .code", "click")
    with watch.step("A supplier's order", page, text_of("#grid .code")):
        page.evaluate(f"location.hash = 'orders?view=orders&supplier=Supplier {supplier}'")
    watch.read_the_page()
    total, service = text_of("#order-total"), text_of("#grid .service")
    page.focus("#grid .quantity")
    is_updated = f"{total} !== {page.evaluate(total)!r} && {service}.includes('%')"
    with watch.step("An edit's total and service level", page, is_updated):
        page.keyboard.press("+")


def measure(folder: Path, items: int) -> None:
    (folder / "restock.duckdb.edits.json").unlink(missing_ok=True)
    command = [sys.executable, "-m", "restock", "app", "--no-browser"]
    with sync_playwright() as driver:
        flags = [f"--disable-{name}" for name in QUIET]
        browser = driver.chromium.launch(executable_path=shutil.which("chromium"), args=flags)
        with psutil.Popen(command, cwd=folder, stdout=subprocess.PIPE, text=True) as server:
            try:
                watch, page = Stopwatch(server), browser.new_page()
                with watch.step("From the command to its first screen", page, text_of(".figure")):
                    page.goto(address := server.stdout.readline().strip())
                watch.read_the_page()
                for turn in range(ROUNDS):
                    page.close()
                    page, code = browser.new_page(), f"SKU-{items * (turn + 1) // 7:06}"
                    one_round(page, address, code, turn, watch)
                memory = server.memory_info().rss
            finally:
                server.terminate()
    print("| Step | Median | Slowest | Server's CPU, median |\n" + "| --- " * 4 + "|")
    for name, times in watch.times.items():
        (median, cpu), slowest = np.median(times, axis=0), np.max(times, axis=0)[0]
        print(f"| {name} | {median:.2f} s | {slowest:.2f} s | {cpu:.2f} s |")
    print(f"\nThe server holds {memory / 1e6:,.0f} MB.")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--items", type=int, default=100_000)
    parser.add_argument("--folder", type=Path)
    given = parser.parse_args()
    with tempfile.TemporaryDirectory() as temporary:
        folder = given.folder or Path(temporary)
        if not (folder / "restock.duckdb").exists():
            if not (folder / "items.csv").exists():
                folder.mkdir(exist_ok=True)
                write_business(folder, given.items)
            restock(folder, "run", "sales.parquet", "--stock=stock.csv", "--items=items.csv")
        measure(folder, given.items)


if __name__ == "__main__":
    main()
