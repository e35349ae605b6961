"""Random runs, approvals, deliveries, cancellations, files, undos and kills, beside a plain ledger.

RESTOCK_SEEDS=20 plays more seeds.
"""

import os
import random
import signal
import subprocess
import sys
from collections import Counter
from contextlib import closing
from datetime import date, timedelta
from pathlib import Path

import polars as pl
import pytest

from restock.flows import pipelines, purchasing
from restock.flows.pipelines.execution import execute
from restock.settings import Config, Settings
from restock.warehouse import database, inputs

ITEMS = ("A", "B", "C")
CONFIG = Config(settings=Settings.parse({"method": "moments", "unmet": "backorder"}))
KILLED_CANCEL = """
import os, signal, sys
from restock.flows import purchasing
from restock.flows.pipelines.execution import execute
from restock.settings import Config

def call(name, action):
    action()
    if name == sys.argv[2]:
        os.kill(os.getpid(), signal.SIGKILL)

execute(purchasing.cancel(Config(), sys.argv[1], {}), call=call)
"""


class Business:
    """The truth: what is on the shelf, what was approved, and what an ERP has taken over."""

    def __init__(self, seed):
        self.random, self.today, self.files = random.Random(seed), date(2024, 3, 1), 0
        self.shelf = dict.fromkeys(ITEMS, 500)
        self.open, self.in_erp, self.orders = {}, {}, 0
        self.approved_tonight = set()
        self.night(30)

    def write(self, kind, rows, columns):
        self.files += 1
        path = Path(f"{kind}{self.files}.csv")
        pl.DataFrame(rows, columns.split(), orient="row").write_csv(path)
        return {kind: [path]}

    def load(self, kind, rows, columns):
        execute(pipelines.load(CONFIG.with_files(self.write(kind, rows, columns)), kind))

    def pick(self):
        return self.random.choice(sorted(self.open))

    def take(self, key, units):
        self.open[key] -= units
        self.open = {key: left for key, left in self.open.items() if left}

    def night(self, days=None):
        sales = []
        for _ in range(days or self.random.randint(1, 2)):
            for item in ITEMS:
                sales.append((self.today, item, sold := self.random.randint(1, 9)))
                self.shelf[item] -= sold
            self.today += timedelta(1)
        count = [(self.today - timedelta(1), item, units) for item, units in self.shelf.items()]
        files = self.write("sales", sales, "date item quantity")
        files |= self.write("stock", count, "date item on_hand")
        execute(pipelines.run(CONFIG.with_files(files)))
        self.approved_tonight = set()
        with closing(database.reader(CONFIG.db)) as con:
            planned = con.execute("SELECT item, on_order FROM recommendations").fetchall()
        assert +Counter(dict(planned)) == self.on_order()

    def approve(self):
        items = self.random.sample(ITEMS, self.random.randint(1, 3))
        wanted = {item: self.random.randint(20, 300) for item in items}
        with closing(database.reader(CONFIG.db)) as con:
            [(run_id,)] = con.execute("SELECT run_id FROM runs WHERE is_current").fetchall()
        edits = pl.DataFrame({"item": items, "order_quantity": wanted.values(), "run_id": run_id})
        approval = purchasing.Approval(edits, outdated=True, documents=False)
        execute(purchasing.approve(CONFIG, approval))
        if new := set(items) - {item for _, item in self.approved_tonight}:
            self.orders += 1
            self.open |= {(f"PO-{self.orders:05}", item): wanted[item] for item in new}
            self.approved_tonight |= {(f"PO-{self.orders:05}", item) for item in new}

    def receive(self):
        code, item = key = self.pick()
        units = self.random.choice([self.open[key], self.random.randint(1, self.open[key])])
        execute(purchasing.receive(CONFIG, code, {item: units}))
        self.take(key, units)
        self.shelf[item] += units

    def cancel(self):
        self.settle_tonight()
        code, item = key = self.pick()
        units = self.random.choice([self.open[key], self.random.randint(1, self.open[key])])
        execute(purchasing.cancel(CONFIG, code, {item: units}))
        self.take(key, units)

    def settle_tonight(self):
        """A line that is cancelled whole may be approved again, which this ledger leaves out."""
        if self.approved_tonight:
            self.night()

    def deliver_unrecorded(self):
        """Stock tells the quantity but not the order, so the item must have just the one."""
        _, item = key = self.pick()
        if self.on_order()[item] == self.open[key]:
            self.shelf[item] += self.open.pop(key)
            self.night()

    def export_from_erp(self):
        """It takes over one order, and one of its own lines may have come."""
        if self.in_erp and self.random.random() < 0.5:
            key = self.random.choice(sorted(self.in_erp))
            self.shelf[key[1]] += self.in_erp.pop(key)
        code, _ = self.pick()
        self.in_erp |= {key: self.open.pop(key) for key in list(self.open) if key[0] == code}
        self.load("orders", [(*key, n) for key, n in self.in_erp.items()], "order item quantity")
        self.night()

    def load_wrong_file_and_undo(self):
        if self.random.random() < 0.5:
            self.load("orders", [(*self.pick(), 999)], "order item quantity")
        else:
            self.load("stock", [(self.today, item, 9999) for item in ITEMS], "date item on_hand")
        execute(pipelines.undo(CONFIG, None))

    def kill(self):
        self.settle_tonight()
        code, step = self.pick()[0], self.random.choice(["cancel", "publish"])
        killed = subprocess.run([sys.executable, "-c", KILLED_CANCEL, code, step])
        assert killed.returncode == -signal.SIGKILL
        if step == "publish":
            self.open = {key: units for key, units in self.open.items() if key[0] != code}

    def on_order(self):
        totals = Counter()
        for (_, item), units in (self.open | self.in_erp).items():
            totals[item] += units
        return totals

    def check(self):
        with closing(database.reader(CONFIG.db)) as con:
            lines = con.execute("SELECT order_code, item, quantity FROM open_orders").fetchall()
            stock = inputs.stock(con).sort("item_id")["on_hand"]
        assert sorted(lines) == sorted((*key, n) for key, n in (self.open | self.in_erp).items())
        assert dict(zip(ITEMS, stock, strict=True)) == self.shelf


@pytest.mark.slow
@pytest.mark.skipif(os.name != "posix", reason="sends SIGKILL")
@pytest.mark.parametrize("seed", range(int(os.environ.get("RESTOCK_SEEDS", "1"))))
def test_what_is_on_order_is_always_the_truth(seed, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    business = Business(seed)
    actions = ["night", "kill", "cancel", "deliver_unrecorded", "export_from_erp"]
    actions += ["approve", "receive", "load_wrong_file_and_undo"] * 2 + ["approve"]
    business.random.shuffle(actions)
    for action in actions:
        while not business.open:
            business.settle_tonight()
            business.approve()
        getattr(business, action)()
        business.check()
