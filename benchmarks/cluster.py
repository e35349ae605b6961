"""Planning on this machine's threads, and on a local Dask cluster of two worker processes.

It reports the CPU time of the machine that holds the database, which no number of workers takes
away. Run it with nothing else running, on a folder that speed.py has filled with --nights 2.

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

WORKERS = 2  # as many as the threads of a plan on two cores


def measure(db, name, client=None):
    def workers_cpu():
        return sum(client.run(time.process_time).values()) if client else 0

    with database.draft(db, publish=False) as draft:
        own, theirs = -time.process_time(), -workers_cpu()
        run = plan(draft.con, Settings(scheduler=client and client.scheduler.address))
        own, theirs = own + time.process_time(), theirs + workers_cpu()
        query = f"SELECT series, seconds, timings FROM _store.runs WHERE run_id = {run}"
        series, seconds, timings = queries.frame(draft.con, query).row(0)
    pace = series / json.loads(timings)["blocks"] / WORKERS
    print(
        f"{name}: {seconds:.1f} s, {pace:,.0f} series a second for each worker; "
        f"CPU {own:.1f} s here and {theirs:.1f} s on the workers"
    )


def main(folder):
    where = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
    with (
        tempfile.TemporaryDirectory() as scratch,
        LocalCluster(n_workers=WORKERS, threads_per_worker=1, **where) as cluster,
        cluster.get_client() as client,
    ):
        db = Path(shutil.copy(folder / "restock.duckdb", scratch))
        for turn in (", warming up", "", ""):
            measure(db, f"Threads{turn}")
            measure(db, f"Cluster{turn}", client)


if __name__ == "__main__":
    main(Path(sys.argv[1]))
