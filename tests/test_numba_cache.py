"""Compiled code finds a cache in a read-only install with no home, as in a container."""

import os
import subprocess
import sys
from pathlib import Path

import pytest

from restock import numba_cache

pytestmark = pytest.mark.skipif(os.name != "posix", reason="Windows always has a cache folder")

LOOP = """
import numba
import restock

@numba.njit(cache=True)
def one():
    return 1

print(one())
"""


@pytest.fixture
def homeless(tmp_path, monkeypatch):
    """Nothing can be made under a file, not even by root."""
    (tmp_path / "__pycache__").touch()
    for name in ("HOME", "XDG_CACHE_HOME", "NUMBA_CACHE_DIR"):
        monkeypatch.setenv(name, str(tmp_path / "__pycache__"))
    monkeypatch.setenv("TMPDIR", str(tmp_path))
    monkeypatch.setattr("tempfile.tempdir", None)
    monkeypatch.delitem(sys.modules, "numba", raising=False)
    return tmp_path


@pytest.mark.slow
def test_a_cached_function_can_be_defined_and_is_kept(homeless):
    (homeless / "loop.py").write_text(LOOP)
    done = subprocess.run([sys.executable, homeless / "loop.py"], capture_output=True, text=True)
    assert done.stdout == "1\n", done.stderr
    assert list(homeless.glob(f"restock-numba-{os.geteuid()}/*/*.nbi"))


def test_a_folder_that_others_can_fill_is_not_used(homeless):
    shared = homeless / f"restock-numba-{os.geteuid()}"
    shared.mkdir()
    shared.chmod(0o777)
    numba_cache.ensure_cache_folder()
    chosen = Path(os.environ["NUMBA_CACHE_DIR"])
    assert chosen != shared
    assert chosen.stat().st_mode & 0o777 == 0o700


@pytest.mark.parametrize("usable", ["HOME", "NUMBA_CACHE_DIR"])
def test_a_usable_cache_is_left_alone(homeless, monkeypatch, usable):
    monkeypatch.delenv("XDG_CACHE_HOME")
    monkeypatch.setenv(usable, str(homeless / "new"))
    before = os.environ["NUMBA_CACHE_DIR"]
    numba_cache.ensure_cache_folder()
    assert os.environ["NUMBA_CACHE_DIR"] == before
