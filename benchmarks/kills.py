"""Kill `restock run` at random moments, and check the database after each.

    python benchmarks/kills.py --kills 200

Every run is given one more day of sales. After a kill the file must hold exactly the state
before that run or the state after it, and the next run must need no repair.
"""

import argparse
import random
import subprocess
import sys
import tempfile
import time
from collections import Counter
from datetime import date, timedelta
from pathlib import Path

import duckdb

ITEMS = 200
FIRST_DAY = date(2024, 1, 1)
RUN = [sys.executable, "-c", "from restock.cli import main; main()", "run", "sales"]
STATE = """
    SELECT (SELECT count(*) FROM sales), (SELECT sum(quantity) FROM sales),
        (SELECT count(*) FROM recommendations), (SELECT max(as_of) FROM recommendations)
"""


class Shop:
    def __init__(self, folder: Path, chance: random.Random) -> None:
        self.folder, self.chance = folder, chance
        self.days = self.units = 0
        (folder / "sales").mkdir()

    def sell(self, days: int) -> tuple:
        """Write the next file, and return the state that a finished run must reach."""
        dates = [FIRST_DAY + timedelta(self.days + day) for day in range(days)]
        lines = [(day, item, self.chance.randint(1, 9)) for day in dates for item in range(ITEMS)]
        text = "".join(f"{day},I{item},{quantity}\n" for day, item, quantity in lines)
        (self.folder / "sales" / f"{dates[-1]}.csv").write_text("date,item,quantity\n" + text)
        self.days += days
        self.units += sum(quantity for *_, quantity in lines)
        return self.days * ITEMS, self.units, ITEMS, dates[-1]

    def state(self) -> tuple:
        with duckdb.connect(self.folder / "restock.duckdb", read_only=True) as con:
            return con.execute(STATE).fetchone()

    def run(self, kill_after: float | None = None) -> bool:
        """Whether the run was still going when its time was up."""
        try:
            done = subprocess.run(RUN, cwd=self.folder, capture_output=True, timeout=kill_after)
        except subprocess.TimeoutExpired:
            return True
        if done.returncode:
            raise SystemExit(f"A run failed:\n{done.stderr.decode()}")
        return False


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--kills", type=int, default=200)
    parser.add_argument("--seed", type=int, default=0)
    arguments = parser.parse_args()
    chance = random.Random(arguments.seed)
    with tempfile.TemporaryDirectory() as scratch:
        shop = Shop(Path(scratch), chance)
        for days in (90, 1):
            before, started = shop.sell(days), time.perf_counter()
            shop.run()
        seconds = time.perf_counter() - started
        after, outcomes = shop.sell(1), Counter()
        draft = shop.folder / "restock.duckdb.draft" / "pid"
        while outcomes.total() < arguments.kills:
            old_draft = draft.exists() and draft.stat().st_mtime_ns
            killed = shop.run(chance.uniform(0, 1.1 * seconds))
            state = shop.state()
            if state != after and not (killed and state == before):
                raise SystemExit(f"Found {state}, which is neither {before} nor {after}.")
            if killed:
                drafting = draft.exists() and draft.stat().st_mtime_ns != old_draft
                moment = "during the draft" if drafting else "before the draft"
                outcomes["after the swap" if state == after else moment] += 1
            if state == after:
                before, after = after, shop.sell(1)
        shop.run()
        if shop.state() != after or draft.parent.exists():
            raise SystemExit("The last run did not recover.")
    print(f"A run takes {seconds:.1f} s. No kill of {arguments.kills} damaged the database:")
    for moment, count in outcomes.most_common():
        print(f"{count:5} {moment}")


if __name__ == "__main__":
    main()
