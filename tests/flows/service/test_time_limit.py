"""A run that hangs is stopped, frees the database, and is told of."""

import subprocess
import sys
import time
from dataclasses import replace

import pytest

from restock.errors import InputError, RestockError
from restock.flows.launch import launch
from restock.flows.pipelines import steps
from restock.flows.pipelines.execution import Pipeline, Step
from restock.flows.service import health
from restock.flows.service.faults import can_pass
from restock.settings import Config
from restock.settings.service import Notify, Schedule
from restock.warehouse import database

DEAF = """
import time
from restock.flows.service import time_limit
time_limit.GRACE_SECONDS = 0.1
with time_limit.time_limit(1e-6, lambda message: print("alert", flush=True)):
    for _ in range(2):
        try:
            time.sleep(30)
        except Exception:
            pass
"""


def waits(work):
    time.sleep(30)


def queries(work):
    work.con.execute("SELECT sum(hash(range)) FROM range(20_000_000_000)").fetchall()


@pytest.mark.slow
@pytest.mark.parametrize("hang", [waits, queries])
def test_a_run_over_its_limit_fails_with_an_alert(tmp_path, hook, monkeypatch, hang):
    monkeypatch.delenv("PREFECT_API_URL", raising=False)
    schedule = replace(Schedule(), time_limit=2 / 86_400)
    config = Config(db=tmp_path / "shop.duckdb", schedule=schedule, notify=Notify(hook.url))
    with pytest.raises(RestockError, match="time limit") as caught:
        launch(Pipeline("run", config, [steps.OPEN, Step("hang", hang)], unattended=True))
    assert not can_pass(caught.value)
    assert ["time limit" in message["text"] for _, message in hook.posts] == [True]
    assert "time limit" in health.failure_since(config.db, None)
    with database.draft(config.db, wait=0, publish=False):
        assert not config.db.exists()


def test_a_run_that_ignores_the_interruption_is_ended():
    ended = subprocess.run([sys.executable, "-c", DEAF], capture_output=True, text=True)
    assert (ended.returncode, ended.stdout) == (1, "alert\n")
    assert "time limit" in ended.stderr


def test_the_limit_is_written_in_hours_or_days():
    assert Schedule.parse({"time_limit": "1.5 hours"}, "").time_limit == pytest.approx(1.5 / 24)
    for ambiguous in ("30m", 30, "0h"):
        with pytest.raises(InputError, match="time_limit"):
            Schedule.parse({"time_limit": ambiguous}, "")
