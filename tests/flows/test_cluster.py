"""--scheduler, on a real scheduler and real worker processes on loopback."""

import os
import pickle
import platform
import socket
import subprocess
import sys
import time
from contextlib import closing
from datetime import date
from importlib.util import find_spec

import numpy as np
import polars as pl
import pytest
from polars.testing import assert_frame_equal

from restock.errors import InputError, RestockError
from restock.flows.executors import cluster, remote, workers
from restock.flows.plan import plan
from restock.flows.records import read_inputs
from restock.flows.retrain import stored_model
from restock.flows.service.faults import can_pass
from restock.planning.blocks import serialisation
from restock.planning.blocks.solving import PlanOptions
from restock.settings import Settings
from restock.warehouse import database, loading, queries

distributed = pytest.importorskip("distributed")
pytestmark = pytest.mark.slow

# `dask scheduler` would also open its HTTP port on every interface.
SCHEDULER = """
import asyncio, distributed
async def serve():
    where = dict(host="127.0.0.1", port=0, dashboard=False, dashboard_address="127.0.0.1:0")
    async with distributed.Scheduler(**where) as scheduler:
        print(scheduler.address, flush=True)
        await scheduler.finished()
asyncio.run(serve())
"""
WORKER = """
import asyncio, distributed, sys
async def serve():
    where = dict(host="127.0.0.1", dashboard=False, dashboard_address="127.0.0.1:0")
    async with distributed.Worker(sys.argv[1], nthreads=1, **where) as worker:
        print(worker.address, flush=True)
        await worker.finished()
asyncio.run(serve())
"""
WITHOUT_RESTOCK = """
import importlib.metadata as metadata
found = metadata.Distribution.from_name
metadata.Distribution.from_name = lambda name: found("absent" if name == "restock" else name)
"""


class Processes:
    """A scheduler and its workers, each in an empty folder of its own."""

    def __init__(self, folders, count):
        self.folders, self.running = folders, []
        self.scheduler = self.start(SCHEDULER)
        self.address = self.scheduler.stdout.readline().strip()
        self.workers = self.add(count)

    def start(self, program, *arguments, **environment):
        folder = self.folders.mktemp("node")
        own = {"DASK_TEMPORARY_DIRECTORY": str(folder), "PREFECT_HOME": str(folder)}
        process = subprocess.Popen(
            [sys.executable, "-c", program, *arguments],
            cwd=folder,
            env=os.environ | own | {"DO_NOT_TRACK": "1"} | environment,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            text=True,
        )
        self.running.append(process)
        return process

    def add(self, count, prelude="", **environment):
        added = [self.start(prelude + WORKER, self.address, **environment) for _ in range(count)]
        return {process.stdout.readline().strip(): process for process in added}

    def ask(self, question):
        with distributed.Client(self.address, set_as_default=False) as client:
            return question(client)

    def done(self):
        """The tasks that each worker has finished."""
        return self.ask(lambda c: c.run(lambda dask_worker: dask_worker.state.executed_count))

    def close(self):
        for process in self.running:
            process.kill()
            process.communicate()


@pytest.fixture(scope="module")
def pair(tmp_path_factory):
    with closing(Processes(tmp_path_factory, 2)) as processes:
        yield processes


@pytest.fixture
def bare(tmp_path_factory):
    with closing(Processes(tmp_path_factory, 0)) as processes:
        yield processes


@pytest.fixture(scope="module")
def sales():
    demand = np.random.default_rng(1).poisson(np.arange(1, 25)[:, None] / 3, (24, 60))
    days = pl.date_range(date(2024, 1, 1), date(2024, 2, 29), eager=True)
    series = np.repeat(np.arange(24), 60)
    return pl.DataFrame(
        {
            "date": np.tile(days, 24),
            "item": [f"I{row // 2}" for row in series],
            "location": [f"L{row % 2}" for row in series],
            "quantity": demand.ravel(),
        }
    )


@pytest.fixture(scope="module")
def con(sales):
    with database.memory() as con:
        loading.load(con, "sales", [sales])
        loading.load(con, "stock", [sales.select("item", "location", on_hand=9).unique()])
        yield con


def planned(con, scheduler=None):
    plan(con, Settings.parse({"scheduler": scheduler}))
    views = (
        "SELECT * EXCLUDE (run_id) FROM recommendations",
        "SELECT * EXCLUDE (run_id) FROM forecasts",
    )
    return [queries.frame(con, f"{view} ORDER BY ALL") for view in views]


@pytest.fixture(scope="module")
def alone(con):
    return planned(con)


def assert_same(found, wanted):
    for one, other in zip(found, wanted, strict=True):
        assert len(other) >= 24
        assert_frame_equal(one, other, check_exact=True)


def test_two_workers_share_the_work_and_give_one_machines_results(con, alone, pair):
    before = pair.done()
    assert_same(planned(con, pair.address), alone)
    assert [count > before[worker] for worker, count in pair.done().items()] == [True, True]


def test_a_single_block_is_cut_so_that_every_worker_gets_some(con, alone, pair):
    night, before = read_inputs(con, Settings.parse({})), pair.done()
    block, job = night.block(night.lines), PlanOptions(stored_model(con, 1), 7)
    (here,), (there,) = (workers.plan_blocks([block], job, at) for at in (None, pair.address))
    assert_frame_equal(there.lines, here.lines)
    assert_frame_equal(there.tables["forecasts"], here.tables["forecasts"])
    assert [count - before[worker] for worker, count in pair.done().items()] == [1, 1]


def test_under_prefect_each_block_is_a_task_of_the_flow_run(sales, pair, tmp_path):
    """The server is the command's own: a stopped `restock serve` has left only its address."""
    if not find_spec("prefect_dask"):
        pytest.skip("prefect-dask is not installed")
    (tmp_path / "restock.prefect").mkdir()
    (tmp_path / "restock.prefect" / "address").write_text("http://127.0.0.1:1/api")
    sales.write_csv(tmp_path / "sales.csv")
    program = """
import sys, time
from pathlib import Path
from restock.flows.service.server import prefect_api
with prefect_api(Path("restock.duckdb")):
    import prefect
    from restock.cli import main
    try:
        sys.argv[1:] = ["run", "sales.csv", "--method", "textbook", "--scheduler", sys.argv[1]]
        main()
    except SystemExit as stop:
        assert not stop.code
    for _ in range(120):
        runs = prefect.get_client(sync_client=True).read_task_runs()
        done = [r for r in runs if "a block" in r.name and r.flow_run_id and r.state.is_completed()]
        if len(done) == 2:
            sys.exit()
        time.sleep(0.5)
    sys.exit(str([(run.name, run.state_name) for run in runs]))
"""
    environment = {name: value for name, value in os.environ.items() if "PREFECT" not in name}
    environment["PREFECT_SERVER_REGISTER_BLOCKS_ON_START"] = "false"
    command = [sys.executable, "-c", program, pair.address]
    done = subprocess.run(command, cwd=tmp_path, env=environment, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    assert "Error" not in done.stderr
    with database.reader(tmp_path / "restock.duckdb") as published:
        assert len(queries.frame(published, "FROM recommendations")) == 24


def test_results_are_the_same_when_a_worker_is_killed_mid_run(con, alone, pair):
    """This uses up the shared pair, so it is the last to ask for it."""
    victim, process = min(pair.workers.items())

    def doom():
        from restock.planning.blocks import solving

        solving.plan_block = lambda block, job: os._exit(9)

    pair.ask(lambda client: client.run(doom, workers=[victim]))
    assert_same(planned(con, pair.address), alone)
    assert process.wait(10) == 9


def test_an_unreachable_scheduler_is_named_and_worth_a_retry(con, alone, monkeypatch):
    monkeypatch.setattr(cluster, "CONNECT_SECONDS", 0.3)
    with socket.socket() as reserved:
        reserved.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{reserved.getsockname()[1]}"
        with pytest.raises(InputError, match=f"No Dask scheduler answers at {address}") as caught:
            planned(con, address)
        assert can_pass(caught.value)
        with pytest.raises(InputError, match="as a Dask scheduler"):
            planned(con, address.replace("tcp", "pigeon"))


def test_a_cluster_needs_workers_that_have_this_restock(bare, tmp_path, monkeypatch):
    with monkeypatch.context() as hurried:
        hurried.setattr(cluster, "PATIENCE_SECONDS", 2)
        with pytest.raises(InputError, match="has no workers"), cluster.connected(bare.address):
            pass
    (tmp_path / "restock-0.0.1.dist-info").mkdir()
    (tmp_path / "restock-0.0.1.dist-info/METADATA").write_text("Name: restock\nVersion: 0.0.1\n")
    faults = {
        "has restock 0.0.1, not": {"PYTHONPATH": str(tmp_path)},
        "does not have restock": {"prelude": WITHOUT_RESTOCK},
    }
    for message, fault in faults.items():
        ((name, process),) = bare.add(1, **fault).items()
        with pytest.raises(InputError, match=f"{name} {message}"), cluster.connected(bare.address):
            pass
        process.kill()


def test_losing_every_worker_or_the_scheduler_mid_run_is_explained(bare, monkeypatch, capfd):
    for lost, message in (("worker", "lost all its workers"), ("scheduler", "stopped answering")):
        (worker,) = bare.add(1).values()
        with monkeypatch.context() as hurried, cluster.connected(bare.address) as reached:
            hurried.setattr(cluster, "PATIENCE_SECONDS", 2)
            awaited = reached.start(time.sleep, 600)
            (worker if lost == "worker" else bare.scheduler).kill()
            with pytest.raises(RestockError, match=message) as caught:
                awaited()
        assert can_pass(caught.value)
    assert "Traceback" not in capfd.readouterr().err


def test_a_worker_that_joins_late_with_another_version_refuses_work():
    with pytest.raises(InputError, match=r"not 0\.0\.1"):
        remote.perform("0.0.1", serialisation.pack((abs, -1)))


def test_workers_that_cannot_reach_prefect_get_plain_tasks():
    from prefect.settings import PREFECT_API_URL, temporary_settings

    from restock.flows.executors import cluster_tasks

    def on(host):
        def call(function, *arguments):
            return {"worker": host if function is socket.gethostname else function(*arguments)}

        return call

    with socket.create_server(("127.0.0.1", 0)) as server:
        url = f"http://127.0.0.1:{server.getsockname()[1]}/api"
        with temporary_settings({PREFECT_API_URL: url}):
            assert cluster_tasks._can_report(on(socket.gethostname()))
            assert not cluster_tasks._can_report(on("another machine"))


def test_parcels_are_compact_and_exact(sales):
    open_days = np.tile(np.arange(731) % 7 != 6, (5000, 1))
    parcel = serialisation.pack((sales, open_days, pl.DataFrame()))
    frame, flags, empty = pickle.loads(parcel)
    assert_frame_equal(frame, sales)
    assert np.array_equal(flags, open_days)
    assert empty.is_empty()
    assert len(parcel) < open_days.nbytes / 100


@pytest.mark.skipif(platform.libc_ver()[0] != "glibc", reason="the setting is glibc's")
def test_a_worker_reuses_memory_whatever_dask_tells_its_allocator():
    program = """
import pickle, resource, numpy as np
from importlib.metadata import version
from restock.flows.executors.remote import perform

def page_faults():
    before = resource.getrusage(resource.RUSAGE_SELF).ru_minflt
    for _ in range(100):
        np.ones(200_000)
    return resource.getrusage(resource.RUSAGE_SELF).ru_minflt - before

print(page_faults(), pickle.loads(perform(version("restock"), pickle.dumps([page_faults]))))
"""
    environment = os.environ | {"MALLOC_TRIM_THRESHOLD_": "65536"}
    counts = subprocess.check_output([sys.executable, "-c", program], env=environment)
    as_dask_leaves_it, in_a_block = map(int, counts.split())
    assert in_a_block <= as_dask_leaves_it / 10
