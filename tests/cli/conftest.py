"""A small shop's folder, and ways to run restock in it."""

import json
import os
import pickle
import queue
import random
import shutil
import subprocess
import sys
import threading
from datetime import date, timedelta
from http.server import BaseHTTPRequestHandler, HTTPServer
from unittest import mock

import pytest
from click.testing import CliRunner

from restock.cli import restock as command_line
from restock.estimation import training
from restock.flows import pipelines
from restock.flows.pipelines.execution import execute
from restock.settings import Config


@pytest.fixture(scope="session")
def write_sales():
    """Write ten weeks of three items' sales, ending some days ago."""

    def write(path, days_ago=1, items=("TEA", "JAM", "OIL")):
        rng = random.Random(1)
        days = [date.today() - timedelta(days_ago + back) for back in range(70)]
        rows = [f'{day},"{item}",{rng.randint(1, 9)}' for day in days[::-1] for item in items]
        path.write_text("\n".join(["Day,SKU,Qty", *rows, ""]), encoding="utf-8")

    return write


@pytest.fixture(scope="session")
def fit_once():
    """Fitting is seeded, and takes half of a small run. Most tests fit to the very same sales."""
    fit, fitted = training.fit, {}

    def remembered(*arguments):
        if (key := pickle.dumps(arguments)) not in fitted:
            fitted[key] = fit(*arguments)
        return fitted[key]

    return remembered


@pytest.fixture
def shop(tmp_path, monkeypatch, write_sales, fit_once):
    """The working folder, with sales.csv and stock.csv."""
    write_sales(tmp_path / "sales.csv")
    (tmp_path / "stock.csv").write_text("item,on_hand\nTEA,2\nJAM,45\nOIL,900\n")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(training, "fit", fit_once)
    monkeypatch.delenv("PREFECT_API_URL", raising=False)
    # A notification sets Prefect's variables for the rest of the process.
    with mock.patch.dict(os.environ):
        yield tmp_path


@pytest.fixture(scope="session")
def loaded_database(tmp_path_factory, write_sales):
    folder = tmp_path_factory.mktemp("loaded")
    write_sales(folder / "sales.csv")
    config = Config(db=folder / "restock.duckdb").with_files({"sales": [folder / "sales.csv"]})
    execute(pipelines.load(config, "sales"))
    return config.db


@pytest.fixture
def loaded(shop, loaded_database):
    """The shop's database, with its sales loaded and nothing planned."""
    return shutil.copyfile(loaded_database, shop / "restock.duckdb")


@pytest.fixture
def restock(shop):
    """Run a command in this process, and insist on its exit status."""

    def invoke(*arguments, status=0, stdin=None):
        result = CliRunner().invoke(command_line, arguments, stdin, catch_exceptions=False)
        assert result.exit_code == status, result.output
        return result

    return invoke


@pytest.fixture
def rows(restock):
    """The rows of a query, as dictionaries."""
    return lambda query, *more: json.loads(restock("sql", query, "--format", "json", *more).stdout)


@pytest.fixture(scope="session")
def start():
    """Start restock as a real process, which knows of no Prefect server unless it is told."""
    inherited = {name: value for name, value in os.environ.items() if "PREFECT" not in name}

    def start(*arguments, env=None, **options):
        options = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True} | options
        command = [sys.executable, "-m", "restock", *map(str, arguments)]
        return subprocess.Popen(command, env=inherited | (env or {}), **options)

    return start


@pytest.fixture(scope="module")
def receiver():
    """A web server on loopback. `posts` queues the path and JSON of each; /broken fails."""

    class Handler(BaseHTTPRequestHandler):
        def do_POST(self):
            body = self.rfile.read(int(self.headers["Content-Length"]))
            server.posts.put((self.path, json.loads(body)))
            self.send_response(500 if self.path.startswith("/broken") else 200)
            self.end_headers()

        def log_message(self, *arguments):
            pass

    with HTTPServer(("127.0.0.1", 0), Handler) as server:
        server.posts = queue.Queue()
        server.url = f"http://127.0.0.1:{server.server_port}"
        threading.Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
        yield server
        server.shutdown()
