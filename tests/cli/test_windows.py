"""What Windows and macOS do differently, acted out on any system."""

import errno
import gc
import os
import shutil
import signal
import subprocess
import sys
from pathlib import Path
from types import SimpleNamespace

import click.core
import duckdb
import pytest

from restock import cli
from restock.errors import BusyError, InputError, RestockError
from restock.flows.pipelines import arrivals
from restock.flows.service import own_server
from restock.warehouse import connections, database
from restock.warehouse.export.files import replacing

HELD = PermissionError(errno.EACCES, "Permission denied")


@pytest.fixture
def typed(shop, monkeypatch):
    """Run a command as cmd.exe passes it on: with nothing expanded, to a Click on Windows."""
    monkeypatch.setattr(click.core, "os", SimpleNamespace(**vars(os) | {"name": "nt"}))
    monkeypatch.setattr(gc, "set_threshold", lambda count: None)
    for variable in ("HOME", "USERPROFILE"):
        monkeypatch.setenv(variable, str(shop / "home"))
    (shop / "home").mkdir()

    def typed(*arguments):
        monkeypatch.setattr(sys, "argv", ["restock", *arguments])
        with pytest.raises(SystemExit) as ended:
            cli.main()
        assert not ended.value.code

    return typed


def test_a_pattern_stays_with_its_option(typed, shop, monkeypatch):
    """Click would make it two arguments, of which the second is a sales file."""
    performed = []
    monkeypatch.setattr("restock.cli.planning.perform", lambda one, _: performed.append(one))
    for name in ("stock-york.csv", "stock-hull.csv"):
        shutil.copy("stock.csv", name)
    typed("run", "sales.csv", "--stock", "stock-*.csv")
    inputs = {one.kind: list(map(str, one.paths)) for one in performed[0].config.inputs}
    assert inputs == {"sales": ["sales.csv"], "stock": ["stock-*.csv"]}


def test_patterns_and_the_home_folder_work_without_a_shell(typed, shop, rows):
    for town in ("york", "hull"):
        (shop / "home" / f"$HOME {town}.csv").write_text(f"item,location,on_hand\nTEA,{town},2\n")
    typed("init", "--config", "~/shop.toml")
    typed("load", "stock", "~/$HOME *.csv", "--db", "~/shop.duckdb", "--config", "~/shop.toml")
    assert len(rows("FROM loads", "--db", "home/shop.duckdb")) == 2


def test_open_files_are_only_searched_where_their_mode_is_known(shop, monkeypatch):
    monkeypatch.setattr(arrivals, "sys", SimpleNamespace(platform="darwin"))
    monkeypatch.setattr("psutil.process_iter", lambda: pytest.fail("searched"))
    assert arrivals.unfinished([shop / "sales.csv"], 0) == set()


def test_ctrl_c_does_not_reach_the_server_before_its_clients(monkeypatch):
    """Windows ignores start_new_session."""
    monkeypatch.setattr(own_server, "sys", SimpleNamespace(platform="win32"))
    monkeypatch.setattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0x200, raising=False)
    assert own_server.out_of_reach_of_ctrl_c() == {"creationflags": 0x200}


@pytest.mark.skipif(os.name != "posix", reason="borrows a POSIX signal")
def test_ctrl_break_stops_a_command_like_ctrl_c(restock, monkeypatch):
    monkeypatch.setattr(signal, "SIGBREAK", signal.SIGWINCH, raising=False)
    monkeypatch.setattr(
        "restock.cli.loading.perform", lambda _: signal.raise_signal(signal.SIGBREAK)
    )
    assert restock("undo", status=1).stderr == "Stopped.\n"


def test_a_workbook_that_excel_holds_is_kept_and_explained(shop, monkeypatch):
    def refuse(self, target):
        raise HELD

    Path("orders.xlsx").write_text("edited")
    monkeypatch.setattr(Path, "replace", refuse)
    with pytest.raises(InputError, match="open in Excel"), replacing(Path("orders.xlsx")) as file:
        file.write(b"new")
    assert Path("orders.xlsx").read_text() == "edited"
    assert not list(shop.glob(".restock*"))


def test_a_database_that_duckdb_holds_is_busy_and_not_forbidden(loaded, monkeypatch):
    """On Windows its lock keeps every other program from even opening the file."""
    opened = Path.open

    def open_unless_held(self, *arguments, **options):
        if self == loaded.resolve():
            raise HELD
        return opened(self, *arguments, **options)

    def attach(statement):
        raise duckdb.IOException(
            'IO Error: Cannot open file "restock.duckdb": Der Prozess kann nicht auf die Datei '
            "zugreifen.\r\n\nFile is already open in \nC:\\Tools\\duckdb.exe (PID 7312)"
        )

    monkeypatch.setattr(Path, "open", open_unless_held)
    monkeypatch.setattr(connections, "connect", lambda: SimpleNamespace(execute=attach, close=int))
    with (
        pytest.raises(BusyError, match=r"duckdb\.exe \(PID 7312\)"),
        database.draft(loaded, wait=0),
    ):
        pass


def test_a_reader_that_soon_leaves_does_not_cost_the_run(loaded, monkeypatch, rows):
    refusals, replace = [HELD, HELD], Path.replace

    def replace_once_free(self, target):
        if refusals:
            raise refusals.pop()
        return replace(self, target)

    monkeypatch.setattr(database, "WINDOWS", True)
    monkeypatch.setattr(Path, "replace", replace_once_free)
    with database.draft(loaded) as draft:
        draft.con.execute("CREATE TABLE mine AS SELECT 1 AS n")
    assert rows("FROM mine") == [{"n": 1}]


def test_the_draft_folder_gives_the_database_no_permissions_of_its_own(loaded, monkeypatch):
    """Python on Windows takes mode 700 for an access list, which a file keeps as it moves out."""
    modes, mkdir = [], os.mkdir
    monkeypatch.setattr(database, "WINDOWS", True)
    monkeypatch.setattr(os, "mkdir", lambda path, mode: modes.append(mode) or mkdir(path, mode))
    with database.draft(loaded, publish=False):
        assert modes
        assert 0o700 not in modes


@pytest.mark.parametrize(
    ("error", "free"),
    [
        (OSError(errno.ENOSPC, "There is not enough space on the disk"), 1e9),
        (duckdb.IOException("Could not write file: There is not enough space on the disk."), 1e9),
        (OSError("Espace insuffisant sur le disque. (os error 112)"), 1e9),
        (duckdb.IOException("Could not write file: Espace insuffisant sur le disque."), 4096),
    ],
)
def test_a_full_disk_is_known_in_any_wording(loaded, monkeypatch, error, free):
    monkeypatch.setattr(shutil, "disk_usage", lambda path: SimpleNamespace(free=free))
    with pytest.raises(RestockError, match="no room"), database.draft(loaded):
        raise error


def test_an_export_to_a_full_disk_gets_the_right_remedy(shop):
    with pytest.raises(InputError, match="Free some space"), replacing(Path("orders.csv")):
        raise OSError(errno.ENOSPC, "No space left on device")
