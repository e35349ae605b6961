"""`restock serve`, with the real Prefect server that it starts.

The tests share that one service and build on each other, so they run in order.
"""

import os
import queue
import re
import signal
import socket
import threading
import time
from contextlib import suppress
from datetime import UTC, datetime, timedelta

import httpx
import psutil
import pytest

from restock.flows import pipelines
from restock.flows.pipelines.execution import execute
from restock.settings import Config
from restock.warehouse import database

pytestmark = [pytest.mark.slow, pytest.mark.skipif(os.name != "posix", reason="sends signals")]

PATIENCE_SECONDS = 240
NEVER_TODAY = f"0 0 1 {(datetime.now().month + 5) % 12 + 1} *"


class Service:
    """A `restock serve` process, its log, and its server's API."""

    def __init__(self, process, files):
        self.process, self.log, self._lines = process, [], queue.Queue()
        threading.Thread(target=self._listen, daemon=True).start()
        self.url = self.expect(r"Prefect is at (\S+)")[1] + "/api"
        self.expect("To sign in")
        self.files, self.password = files, (files / "password").read_text()
        self.client = httpx.Client(
            auth=tuple(self.password.split(":")), timeout=90, trust_env=False
        )

    def _listen(self):
        for line in self.process.stderr:
            self.log.append(line)
            self._lines.put(line)
        self._lines.put(None)

    def expect(self, pattern):
        with suppress(queue.Empty):
            while line := self._lines.get(timeout=PATIENCE_SECONDS):
                if found := re.search(pattern, line):
                    return found
        pytest.fail(f"No {pattern!r} in:\n{''.join(self.log)}")

    def call(self, path, body=None, method="POST"):
        def answer():
            # Prefect answers 503 while its own database is locked, and expects another try.
            reply = self.client.request(method, self.url + path, json=body)
            return reply.status_code != 503 and reply

        response = eventually(answer).raise_for_status()
        return response.content and response.json()

    def deployment(self, flow):
        (found,) = self.call("/deployments/filter", {"flows": {"name": {"any_": [flow]}}})
        return found

    def request_run(self, **fields):
        path = f"/deployments/{self.deployment('restock-run')['id']}/create_flow_run"
        return self.call(path, fields)["id"]

    def outcome(self, run_id):
        def state():
            found = self.call(f"/flow_runs/{run_id}", method="GET")["state"]
            return found["type"] in ("COMPLETED", "FAILED", "CRASHED") and found

        return eventually(state)

    def tasks(self, run_id):
        return self.call("/task_runs/filter", {"flow_runs": {"id": {"any_": [run_id]}}})


def eventually(condition):
    deadline = time.monotonic() + PATIENCE_SECONDS
    while not (result := condition()):
        assert time.monotonic() < deadline
        time.sleep(0.3)
    return result


@pytest.fixture(scope="module")
def folder(tmp_path_factory, write_sales, receiver):
    """A shop with a settings file for its service."""
    folder = tmp_path_factory.mktemp("served")
    write_sales(folder / "sales.csv")
    (folder / "restock.toml").write_text(
        'method = "textbook"\n[inputs]\nsales = "sales.csv"\n'
        f'[schedule]\nsettle_seconds = 0\nretry_seconds = [1, 1, 1]\nretrain = "{NEVER_TODAY}"\n'
        f'[notify]\nwebhook = "{receiver.url}/hook"\n'
    )
    return folder


@pytest.fixture(scope="module")
def service(folder, start):
    """Started four days after the last run."""
    execute(pipelines.run(Config.find(folder / "restock.toml")))
    (folder / "restock.prefect").mkdir(mode=0o755)
    with database.draft(folder / "restock.duckdb") as draft:
        draft.con.execute("UPDATE _store.runs SET started_at = started_at - INTERVAL 4 DAY")
    cron = f"0 {(datetime.now(UTC).hour + 21) % 24} * * *"  # half a day from now, in Tokyo
    arguments = ("--cron", cron, "--timezone", "Asia/Tokyo")
    # As if another user's Prefect had been first to the temporary folder.
    (folder / "tmp").mkdir()
    (folder / "tmp" / "runner_storage").touch()
    env = {"TMPDIR": str(folder / "tmp")}
    process = start("serve", *arguments, cwd=folder, env=env, start_new_session=True)
    try:
        yield Service(process, folder / "restock.prefect")
    finally:
        process.terminate()
        process.wait(PATIENCE_SECONDS)


def count_runs(folder):
    with database.reader(folder / "restock.duckdb") as con:
        return con.execute("SELECT count(*) FROM runs").fetchone()[0]


@pytest.mark.parametrize(
    ("settings", "options", "message"),
    [
        ("", [], "names no sales"),
        ('inputs.sales = "sales.csv"', ["--timezone", "Mars"], "not a time zone"),
        ('inputs.sales = "sales.csv"', ["--as-of", "2024-01-01"], "No such option"),
        ('inputs.sales = "sales.csv"\nas_of = "2024-01-01"', [], "every night"),
        (
            'inputs.sales = "sales.csv"\nnotify.webhook = "${NO_SUCH_HOOK}"',
            ["--cron", "never"],
            "${NO_SUCH_HOOK}, which is not set",
        ),
    ],
)
def test_a_service_that_could_not_work_is_refused(restock, shop, settings, options, message):
    (shop / "restock.toml").write_text(settings)
    assert message in restock("serve", *options, status=2).stderr


def test_one_run_catches_up_with_tasks_and_an_artifact(service, folder):
    service.expect("A run was missed")
    service.expect("run finished")
    (run,) = service.call("/flow_runs/filter", {"flow_runs": {"tags": {"all_": ["catch-up"]}}})
    assert service.outcome(run["id"])["name"] == "Completed"
    assert count_runs(folder) == 2
    steps = {"load sales", "plan", "publish"}
    eventually(
        lambda: steps <= {task["name"].rpartition("-")[0] for task in service.tasks(run["id"])}
    )
    assert "TEA" in service.call("/artifacts/restock-run/latest", method="GET")["data"]


def test_three_deployments_carry_their_schedules_and_no_settings(service):
    nightly = service.deployment("restock-run")
    assert nightly["schedules"][0]["schedule"]["timezone"] == "Asia/Tokyo"
    assert nightly["parameters"] == {}
    assert service.deployment("restock-retrain")["schedules"][0]["schedule"]["cron"] == NEVER_TODAY
    assert service.deployment("restock-backtest")["schedules"] == []


def test_no_deployment_needs_a_path_from_the_data_to_the_package(service):
    """Between two drives of Windows there is none."""
    assert service.deployment("restock-run")["entrypoint"].startswith("restock.flows.service.")


def test_the_server_answers_only_its_own_user_and_pages(service):
    runs = f"{service.url}/flow_runs/filter"
    assert httpx.post(runs, trust_env=False).status_code == 401
    assert httpx.post(runs, auth=("restock", "guess"), trust_env=False).status_code == 401
    own = service.url.removesuffix("/api")
    for origin, allowed in ((own, own), ("http://127.0.0.1:1", None)):
        reply = service.client.post(runs, headers={"Origin": origin})
        assert reply.headers.get("Access-Control-Allow-Origin") == allowed
    assert service.files.stat().st_mode & 0o077 == 0
    assert service.password.partition(":")[2] not in "".join(service.log)


def test_the_shortcut_carries_the_password_to_a_page_of_the_server(service):
    page, token = re.search('href="(.*)#(.*)"', (service.files / "open.html").read_text()).groups()
    assert "prefect-password" in httpx.get(page, trust_env=False).text
    signed = {"Authorization": f"Basic {token}"}
    assert httpx.get(f"{service.url}/admin/version", headers=signed, trust_env=False).is_success


def test_a_server_that_dies_is_restarted_and_told_of(service, receiver):
    """The tests that follow show that the schedule goes on."""
    children = psutil.Process(service.process.pid).children()
    (server,) = (child for child in children if "server_process" in " ".join(child.cmdline()))
    server.kill()
    assert "was restarted" in receiver.posts.get(timeout=PATIENCE_SECONDS)[1]["text"]
    assert service.deployment("restock-run")


def test_the_scheduler_starts_a_run_and_one_that_it_overtook_is_skipped(service, folder):
    """Two nights come due together, as after an outage of the service but not of the server."""
    deployment = service.deployment("restock-run")["id"]
    now = datetime.now(UTC)
    due = now + timedelta(seconds=2)
    rule = f"DTSTART:{due:%Y%m%dT%H%M%S}\nRRULE:FREQ=SECONDLY;COUNT=2"
    (old,) = service.deployment("restock-run")["schedules"]
    change = {"schedule": {"rrule": rule, "timezone": "UTC"}}
    service.call(f"/deployments/{deployment}/schedules/{old['id']}", change, "PATCH")
    service.call(f"/deployments/{deployment}/schedule", {"start_time": now.isoformat()})
    scheduled = {"flow_runs": {"tags": {"all_": ["auto-scheduled"]}}}
    scheduled["deployments"] = {"id": {"any_": [deployment]}}
    runs = service.call("/flow_runs/filter", scheduled)
    assert sorted(service.outcome(run["id"])["name"] for run in runs) == ["Completed", "Skipped"]
    assert count_runs(folder) == 3


def test_a_busy_database_is_retried_and_bad_input_is_not(service, folder, receiver):
    """The first attempt finds the database busy, and the second finds no sales file."""
    (folder / "sales.csv").rename(folder / "away.csv")
    with database.draft(folder / "restock.duckdb", publish=False):
        run = service.request_run()
        eventually(lambda: any(task["state_type"] == "FAILED" for task in service.tasks(run)))
    state = service.outcome(run)
    (folder / "away.csv").rename(folder / "sales.csv")
    assert (state["type"], "sales.csv" in state["message"]) == ("FAILED", True)

    def loads_tried():
        tasks = service.tasks(run)
        ended = any(t["name"].startswith("run-") and t["state_type"] == "FAILED" for t in tasks)
        return ended and sum(task["name"].startswith("load sales") for task in tasks)

    assert eventually(loads_tried) == 1
    assert "sales.csv" in receiver.posts.get(timeout=PATIENCE_SECONDS)[1]["text"]
    assert receiver.posts.empty()


def test_a_run_by_hand_uses_the_server_and_its_saved_blocks(service, folder, start, receiver):
    kind = service.call("/block_types/slug/custom-webhook", method="GET")["id"]
    schemas = service.call(
        "/block_schemas/filter", {"block_schemas": {"block_type_id": {"any_": [kind]}}}
    )
    data = {"name": "buyers", "url": f"{receiver.url}/block", "json_data": {"s": "{{subject}}"}}
    block = {"name": "buyers", "block_type_id": kind, "block_schema_id": schemas[0]["id"]}
    service.call("/block_documents/", block | {"data": data})
    (folder / "other.toml").write_text(
        'schedule.settle_seconds = 0\nnotify.blocks = ["custom-webhook/buyers"]'
    )
    process = start(
        "run", "gone.csv", "--prefect", "--unattended", "--config", "other.toml", cwd=folder
    )
    assert process.communicate()[1].endswith("no such file or folder.\nCheck the path.\n")
    assert process.returncode == 2
    path, message = receiver.posts.get_nowait()
    assert (path, "run failed" in message["s"]) == ("/block", True)


def test_ctrl_c_stops_everything_that_was_started(service):
    children = psutil.Process(service.process.pid).children(recursive=True)
    assert children
    os.killpg(service.process.pid, signal.SIGINT)
    service.expect("Stopped")
    assert service.process.wait(PATIENCE_SECONDS) == 0
    eventually(lambda: not any(map(is_alive, children)))
    assert "Traceback" not in "".join(service.log)


def test_a_port_that_is_taken_is_refused(restock, shop):
    (shop / "restock.toml").write_text('inputs.sales = "sales.csv"')
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = str(taken.getsockname()[1])
        assert f"Port {port} cannot be used" in restock("serve", "--port", port, status=2).stderr


def is_alive(process):
    with suppress(psutil.NoSuchProcess):
        return process.status() != psutil.STATUS_ZOMBIE


def test_a_server_that_does_not_answer_is_named_without_its_password(restock, shop):
    os.environ["PREFECT_HOME"] = str(shop)
    with socket.socket() as reserved:
        reserved.bind(("127.0.0.1", 0))
        url = f"http://me:secret@127.0.0.1:{reserved.getsockname()[1]}/api"
        os.environ["PREFECT_API_URL"] = url
        errors = restock("run", "sales.csv", status=1).stderr
    assert errors.startswith("No Prefect server answers")
    assert "secret" not in errors
