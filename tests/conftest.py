"""Fixtures shared by every package's tests."""

import os
import shutil
import socket
import subprocess
import tempfile
import time
from datetime import date
from pathlib import Path

import numpy as np
import polars as pl
import pytest

from restock.flows.plan import plan
from restock.settings import Settings
from restock.warehouse import database, loading, queries

POSTGRES_PASSWORD = "not-for-any-log"


@pytest.fixture(scope="session")
def real_data():
    """The folder of public sales histories that RESTOCK_DATA names."""
    folder = os.environ.get("RESTOCK_DATA")
    if not folder or not Path(folder).is_dir():
        pytest.skip("RESTOCK_DATA does not name a folder")
    return Path(folder)


@pytest.fixture(scope="session")
def system_packages():
    """.ci/run installs them while the other tests run, and removes this file when it has done."""
    sign = os.environ.get("RESTOCK_INSTALLING")
    while sign and Path(sign).exists():
        time.sleep(0.5)


@pytest.fixture(scope="module")
def browser(system_packages):
    """Headless Chromium, with the features that use the network by themselves turned off."""
    playwright = pytest.importorskip("playwright.sync_api")
    program = shutil.which("chromium") or shutil.which("chromium-browser")
    if not program:
        pytest.skip("Chromium is not installed")
    unwanted = ("background-networking", "component-update", "sync", "quic", "gpu")
    with playwright.sync_playwright() as driver:
        yield driver.chromium.launch(
            executable_path=program, args=[f"--disable-{name}" for name in unwanted]
        )


@pytest.fixture(scope="session")
def expect_accessible():
    """Call it with a page, in which axe-core must find nothing serious."""
    axe = pytest.importorskip("axe_playwright_python.sync_playwright").Axe()

    def check(page):
        found = axe.run(page).response["violations"]
        serious = [one for one in found if one["impact"] in ("serious", "critical")]
        assert [(one["id"], one["nodes"][0]["html"]) for one in serious] == []

    return check


def postgres_programs():
    """Debian keeps the server's programs off the PATH, in a folder per version."""
    found = [*Path("/usr/lib/postgresql").glob("*/bin/initdb"), shutil.which("initdb")]
    if not found[0]:
        pytest.skip("PostgreSQL is not installed")
    return Path(found[0]).parent


@pytest.fixture(scope="session")
def postgres_url(system_packages):
    """A real PostgreSQL server on loopback. The URL carries a password, which it demands."""
    programs = postgres_programs()
    pytest.importorskip("psycopg")

    with tempfile.TemporaryDirectory(prefix="restock-postgres-") as folder:
        # The server refuses to run as root.
        user = "nobody" if hasattr(os, "geteuid") and os.geteuid() == 0 else None
        if user:
            shutil.chown(folder, user)
        data, secret = Path(folder, "data"), Path(folder, "password")
        secret.write_text(POSTGRES_PASSWORD)
        secret.chmod(0o644)

        def run(program, *arguments):
            command = [programs / program, "-D", data, *arguments]
            subprocess.run(command, user=user, cwd=folder, check=True, capture_output=True)

        run("initdb", "-U", "restock", "-A", "scram-sha-256", f"--pwfile={secret}", "-N", "-EUTF8")
        # Chosen last, so that no other test has time to take it.
        with socket.create_server(("127.0.0.1", 0)) as probe:
            port = probe.getsockname()[1]
        with (data / "postgresql.conf").open("a") as settings:
            settings.write(
                f"port = {port}\nlisten_addresses = '127.0.0.1'\n"
                "unix_socket_directories = ''\nfsync = off\n"
            )
        run("pg_ctl", "-w", "-l", Path(folder, "log"), "start")
        try:
            yield f"postgresql://restock:{POSTGRES_PASSWORD}@127.0.0.1:{port}/postgres"
        finally:
            run("pg_ctl", "-w", "-m", "immediate", "stop")


def as_sales(demand, every="1d", start=date(2022, 1, 3), names=None):
    """A matrix of items by periods as a long frame. Items are named so that they sort in order."""
    demand = np.atleast_2d(demand)
    dates = pl.date_range(start, date(2080, 1, 1), every, eager=True)[: demand.shape[1]]
    names = names or [f"I{row:05}" for row in range(len(demand))]
    return pl.DataFrame(
        {
            "date": np.tile(dates, len(demand)),
            "item": np.repeat(names, demand.shape[1]),
            "quantity": demand.ravel().astype(float),
        }
    )


class Shop:
    """An in-memory warehouse, driven as the pipelines drive it."""

    def __init__(self):
        self.con = database.memory()

    def load(self, sales=None, **others):
        for kind, rows in {"sales": sales, **others}.items():
            if rows is not None:
                loading.load(self.con, kind, [pl.DataFrame(rows)])
        return self

    def plan(self, **settings):
        run = plan(self.con, Settings.parse(settings))
        return self.sql(f"FROM recommendation_history WHERE run_id = {run} ORDER BY item, location")

    def sql(self, query):
        return queries.frame(self.con, query)

    def untraced(self):
        """The current lines whose trace does not end at their order, or else at their level."""
        query = """
            SELECT item, location, order_quantity, list(rule ORDER BY position)
            FROM _store.recommendations JOIN _store.traces USING (run_id, item_id, location_id)
            GROUP BY item, location, order_quantity, order_up_to
            HAVING abs(arg_max(quantity, position) - coalesce(order_quantity, order_up_to)) > 1e-5
        """
        return self.sql(query).rows()

    def warnings(self):
        latest = "run_id = (SELECT max(run_id) FROM runs)"
        return dict(
            self.sql(f"SELECT topic, message FROM notes WHERE kind = 'warning' AND {latest}").rows()
        )


@pytest.fixture
def sales_of():
    return as_sales


@pytest.fixture
def shop():
    """Call it with sales and other inputs, as frames or dictionaries of columns."""
    shops = []

    def opened(sales=None, **others):
        shops.append(Shop().load(sales, **others))
        return shops[-1]

    yield opened
    for each in shops:
        each.con.close()


@pytest.fixture
def random():
    return np.random.default_rng(20240)


@pytest.fixture(scope="module")
def shared_shop():
    """An empty shop, for tests that all look at one plan."""
    opened = Shop()
    yield opened
    opened.con.close()
