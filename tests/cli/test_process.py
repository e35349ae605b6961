"""What only a real process shows: what it imports, and how it stops."""

import os
import signal
import time

import pytest

pytestmark = pytest.mark.slow
posix_only = pytest.mark.skipif(os.name != "posix", reason="sends POSIX signals")


def imported(process):
    errors = process.communicate()[1]
    assert process.returncode == 0, errors[-2000:]
    return {line.rpartition("|")[2].strip() for line in errors.splitlines()}


def test_help_imports_nothing_heavy(shop, start):
    modules = imported(start("--help", env={"PYTHONPROFILEIMPORTTIME": "1"}))
    assert "click" in modules
    assert not modules & {"duckdb", "polars", "numpy", "rich", "prefect"}


def test_a_plain_run_imports_neither_prefect_nor_slow_libraries(shop, start):
    modules = imported(
        start("run", "sales.csv", "--stock", "stock.csv", env={"PYTHONPROFILEIMPORTTIME": "1"})
    )
    assert "duckdb" in modules
    assert not modules & {"prefect", "statsmodels", "scipy.stats"}


def test_a_reader_that_leaves_early_causes_no_noise(loaded, start):
    with start("sql", "FROM range(10000000)", "--format", "csv") as process:
        assert process.stdout.readline() == "range\n"
        process.stdout.close()
        assert process.stderr.read() == ""


@posix_only
@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_a_stop_signal_leaves_neither_traceback_nor_draft(shop, start, number):
    (shop / "restock.toml").write_text("[schedule]\nsettle_seconds = 600")
    process = start("run", "sales.csv", "--unattended")
    while not list(shop.glob("*.draft/*.duckdb")) and process.poll() is None:
        time.sleep(0.05)
    process.send_signal(number)
    assert process.communicate()[1] == "Stopped.\n"
    assert process.returncode == 1
    assert not list(shop.glob("*.draft")) + list(shop.glob("*.duckdb"))
