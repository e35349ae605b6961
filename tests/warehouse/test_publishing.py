"""Every fault leaves the last good state whole, and the next run needs no repair."""

import os
import shutil
import signal
import stat
import subprocess
import sys
import tempfile
from contextlib import contextmanager
from pathlib import Path

import duckdb
import pytest

from restock.errors import BusyError, InputError
from restock.warehouse import database

pytestmark = pytest.mark.slow

posix = pytest.mark.skipif(os.name != "posix", reason="needs POSIX signals, locks or permissions")
PAUSE = "print('ready', flush=True); sys.stdin.readline()"
DRAFT = """
from restock.warehouse import database
with database.draft(path) as draft:
    draft.con.execute('INSERT INTO mine VALUES (2)')
    print('ready', flush=True); time.sleep(60)
"""
REPORTED = """
from restock.errors import RestockError
from restock.warehouse import database
{setup}
try:
    with database.draft(path) as draft:
        draft.con.execute('INSERT INTO mine SELECT hash(range) % 999999999 FROM range(2000000)')
except RestockError as error:
    print(error)
"""


def create(path):
    with database.draft(path) as draft:
        draft.con.execute("CREATE TABLE mine AS SELECT 1 AS n; CREATE VIEW my_view AS FROM mine")
    return path


@pytest.fixture
def path(tmp_path, empty_database):
    return create(shutil.copy(empty_database, tmp_path / "shop's data.duckdb"))


def command(path, code):
    return [sys.executable, "-c", f"import sys, time, duckdb; path = sys.argv[1]\n{code}", path]


@contextmanager
def process(path, code):
    """Another process, paused where its code says so."""
    pipes = dict.fromkeys(["stdin", "stdout", "stderr"], subprocess.PIPE)
    with subprocess.Popen(command(path, code), text=True, **pipes) as child:
        try:
            assert child.stdout.readline() == "ready\n", child.stderr.read()
            yield child
        finally:
            child.kill()


def finished(path, code):
    return subprocess.run(command(path, code), capture_output=True, text=True, timeout=120)


def add(path, number):
    with database.draft(path, wait=0.2) as draft:
        draft.con.execute("INSERT INTO mine VALUES (?)", [number])


def numbers(path):
    with database.reader(path) as con:
        return [n for (n,) in con.execute("FROM my_view ORDER BY n").fetchall()]


def litter(path):
    return [
        other.name for other in path.parent.iterdir() if other.suffix not in (".duckdb", ".lock")
    ]


def test_an_error_or_a_dry_run_changes_nothing(path):
    before = path.read_bytes()
    with pytest.raises(ZeroDivisionError), database.draft(path) as draft:
        draft.con.execute("DELETE FROM mine")
        raise ZeroDivisionError
    for target in (path, path.with_name("new.duckdb")):
        with database.draft(target, publish=False) as draft:
            draft.con.execute("CREATE TABLE more (n INT)")
    assert path.read_bytes() == before
    assert not litter(path) and not path.with_name("new.duckdb").exists()


@posix
@pytest.mark.parametrize("blow", ["SIGKILL", "SIGINT"])
def test_a_run_keeps_others_out_until_it_is_killed(path, blow):
    handler = "import signal; signal.signal(signal.SIGINT, signal.default_int_handler)"
    with process(path, handler + DRAFT) as run:
        with pytest.raises(BusyError, match=f"Another restock run .PID {run.pid}"):
            add(path, 3)
        with pytest.raises(duckdb.IOException, match="lock"):
            duckdb.connect(path)
        assert numbers(path) == [1]
        run.send_signal(getattr(signal, blow))
        run.wait(30)
    assert bool(litter(path)) == (blow == "SIGKILL")
    add(path, 4)
    assert numbers(path) == [1, 4] and not litter(path)


@posix
def test_a_reader_neither_blocks_a_run_nor_sees_it_until_it_reopens(path):
    code = f"con = duckdb.connect(path, read_only=True); {PAUSE}; print(con.sql('FROM mine').shape)"
    with process(path, code) as reader, duckdb.connect(path, read_only=True):
        add(path, 2)
        assert reader.communicate("\n")[0] == "(1, 1)\n"
        assert numbers(path) == [1, 2]


@posix
def test_a_writer_is_named_and_its_work_survives_its_crash(path):
    code = f"con = duckdb.connect(path); con.execute('INSERT INTO mine VALUES (2)'); {PAUSE}"
    with process(path, code) as writer, pytest.raises(BusyError, match=f"PID {writer.pid}"):
        add(path, 3)
    assert litter(path) == [f"{path.name}.wal"]
    add(path, 4)
    assert numbers(path) == [1, 2, 4] and not litter(path)


def test_a_writer_in_the_same_process_is_not_overwritten(path):
    with duckdb.connect(path), pytest.raises(BusyError):
        add(path, 2)


@posix
def test_a_writer_that_slips_past_a_dropped_lock_keeps_its_work(path):
    with pytest.raises(BusyError, match="has changed"), database.draft(path):
        path.read_bytes()
        finished(
            path, "with duckdb.connect(path) as con: con.execute('INSERT INTO mine VALUES (2)')"
        )
    assert numbers(path) == [1, 2]


@pytest.mark.parametrize("content", [b"", b"torn"])
def test_a_log_with_nothing_in_it_needs_no_repair(path, content):
    path.with_name(f"{path.name}.wal").write_bytes(content)
    add(path, 2)
    assert numbers(path) == [1, 2]


def test_the_log_of_a_deleted_database_is_set_aside(tmp_path):
    (tmp_path / "new.duckdb.wal").write_bytes(b"old")
    assert numbers(create(tmp_path / "new.duckdb")) == [1]
    assert (tmp_path / "new.duckdb.wal.orphaned").read_bytes() == b"old"


@posix
@pytest.mark.parametrize("room", [0.5, 1.5])
def test_running_out_of_room_is_explained(path, room):
    limit = int(path.stat().st_size * room)
    setup = f"import resource; resource.setrlimit(resource.RLIMIT_FSIZE, ({limit}, {limit}))"
    done = finished(path, REPORTED.format(setup=setup))
    assert "no room" in done.stdout and not done.stderr
    assert numbers(path) == [1] and not litter(path)


@posix
def test_a_read_only_folder_is_explained():
    with tempfile.TemporaryDirectory() as folder:
        path = create(Path(folder) / "shop.duckdb")
        for file in Path(folder).iterdir():
            file.chmod(0o666)
        Path(folder).chmod(0o555)
        setup = "import os; os.getuid() or os.setuid(65534)"  # Nothing is read-only to root.
        done = finished(path, REPORTED.format(setup=setup))
        assert "must be able to write in" in done.stdout and not done.stderr
        assert numbers(path) == [1]


@posix
def test_the_swap_keeps_permissions_and_follows_a_link(path):
    path.chmod(0o640)
    link = path.with_name("link.duckdb")
    link.symlink_to(path)
    add(link, 2)
    assert link.is_symlink() and numbers(path) == [1, 2]
    assert stat.S_IMODE(path.stat().st_mode) == 0o640


@pytest.mark.parametrize("name", ["absent/shop.duckdb", "."])
def test_an_impossible_path_is_refused(tmp_path, name):
    with pytest.raises(InputError):
        create(tmp_path / name)
    with pytest.raises(InputError, match="no database"):
        database.reader(tmp_path / name)
