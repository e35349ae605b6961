"""Have glibc keep freed memory for the next array.

By itself it hands large arrays back to the system, which must clear them again page by page. That
is a tenth of a large run. Under MALLOC_TRIM_THRESHOLD_, which Dask sets for its workers, it is a
third.
"""

import ctypes
import sys

# mallopt's number for each setting, and its value. No array of a block is larger than the second,
# and the threads of a plan allocate by turns anyway, since they share the interpreter's lock.
_SETTINGS = {
    "M_TRIM_THRESHOLD": (-1, 512 << 20),
    "M_MMAP_THRESHOLD": (-3, 32 << 20),
    "M_ARENA_MAX": (-8, 1),
}


def keep_freed_memory() -> None:
    """For the whole process, so only where that is restock's own or a worker's."""
    if glibc := _glibc():
        for parameter, value in _SETTINGS.values():
            glibc.mallopt(parameter, value)


def return_freed_memory() -> None:
    """Hand back what has been kept."""
    if glibc := _glibc():
        glibc.malloc_trim(0)


def _glibc() -> ctypes.CDLL | None:
    if sys.platform != "linux":
        return None
    library = ctypes.CDLL(None)
    return library if hasattr(library, "gnu_get_libc_version") else None
