"""Planning on this machine's threads, and on a local Dask cluster of two worker processes.

It reports the CPU time of the machine that holds the database, which no number of workers takes
away. Run it with nothing else running, on a folder that speed.py has filled.

Usage: python benchmarks/cluster.py FOLDER
"""

import json
import shutil
import sys
import tempfile
import time
from pathlib import Path

from distributed import LocalCluster

from restock.flows.plan import plan
from restock.settings import Settings
from restock.warehouse import database, queries


def measure(db, name, scheduler=None):
    with database.draft(db, publish=False) as draft:
        started = time.process_time()
        run = plan(draft.con, Settings(scheduler=scheduler))
        own = time.process_time() - started
        query = f"SELECT series, seconds, timings FROM _store.runs WHERE run_id = {run}"
        series, seconds, timings = queries.frame(draft.con, query).row(0)
    print(f"{name}: {series:,} series in {seconds:.1f} s, own CPU {own:.1f} s", json.loads(timings))


def main(folder):
    with tempfile.TemporaryDirectory() as scratch:
        db = Path(shutil.copy(folder / "restock.duckdb", scratch))
        for name in ("Threads, warming up", "Threads"):
            measure(db, name)
        where = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
        with LocalCluster(n_workers=2, threads_per_worker=1, **where) as cluster:
            for name in ("Cluster, warming up", "Cluster"):
                measure(db, name, cluster.scheduler_address)


if __name__ == "__main__":
    main(Path(sys.argv[1]))
