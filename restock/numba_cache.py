"""Give Numba somewhere to keep compiled code, where the user has no home to write in.

Numba tries NUMBA_CACHE_DIR, the package's folder and the user's cache. If all are read-only,
as in a container or under a service account, it refuses to define a cached function at all.
"""

import atexit
import os
import shutil
import stat
import sys
import tempfile
from contextlib import suppress
from pathlib import Path

_VARIABLE = "NUMBA_CACHE_DIR"


def ensure_cache_folder() -> None:
    """Name a temporary folder if need be. Windows always has a cache for each account."""
    if sys.platform == "win32":
        return
    if any(folder and _can_create(folder) for folder in (os.environ.get(_VARIABLE), _usual())):
        return
    try:
        os.environ[_VARIABLE] = _private_folder()
    except OSError:  # The package's own folder may still do.
        return
    if numba := sys.modules.get("numba"):
        numba.config.CACHE_DIR = os.environ[_VARIABLE]


def _usual() -> str:
    if sys.platform == "darwin":
        return os.path.expanduser("~/Library/Caches/numba")  # noqa: PTH111 (never raises)
    cache = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")  # noqa: PTH111
    return f"{cache}/numba"


def _can_create(folder: str) -> bool:
    path = Path(folder).absolute()
    nearest = next(one for one in (path, *path.parents) if os.path.lexists(one))
    return os.access(nearest, os.W_OK | os.X_OK) and nearest.is_dir()


def _private_folder() -> str:
    """Numba runs what it finds there, so a folder that another user could fill will not do."""
    lasting = Path(tempfile.gettempdir(), f"restock-numba-{os.geteuid()}")
    with suppress(OSError):
        lasting.mkdir(mode=0o700, exist_ok=True)
        status = lasting.lstat()
        if status.st_uid == os.geteuid() and status.st_mode == stat.S_IFDIR | 0o700:
            return str(lasting)
    passing = tempfile.mkdtemp(prefix="restock-numba-")
    atexit.register(shutil.rmtree, passing, ignore_errors=True)
    return passing
