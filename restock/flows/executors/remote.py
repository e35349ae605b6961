"""What a Dask worker runs."""

import ctypes
import os
import pickle
import platform
from collections.abc import Iterator
from contextlib import contextmanager
from importlib.metadata import version

from threadpoolctl import threadpool_limits

from restock.errors import InputError
from restock.planning.blocks.serialisation import pack

SAME_VERSION = "Install this version of restock on the scheduler and on every worker."

# mallopt's numbers for two limits, and the bytes to which glibc would raise each by itself.
_ALLOCATOR_LIMITS = {"M_TRIM_THRESHOLD": (-1, 64 << 20), "M_MMAP_THRESHOLD": (-3, 32 << 20)}


def perform(sender: str, packed: bytes) -> bytes:
    """Call a packed function with its arguments. `sender` is the caller's version of restock."""
    # A worker may have joined after the cluster was checked.
    if (own := version("restock")) != sender:
        raise InputError(f"A Dask worker has restock {own}, not {sender}.", SAME_VERSION)
    function, *arguments = pickle.loads(packed)
    with threadpool_limits(1), _reusing_memory():
        return pack(function(*arguments))


@contextmanager
def _reusing_memory() -> Iterator[None]:
    """Keep freed memory for the next array, and hand it back only when the block is done.

    Dask starts workers with MALLOC_TRIM_THRESHOLD_, under which glibc fetches every large array
    from the system anew. That made a block take half as long again.
    """
    if "MALLOC_TRIM_THRESHOLD_" not in os.environ or platform.libc_ver()[0] != "glibc":
        yield
        return
    glibc = ctypes.CDLL(None)
    for parameter, size in _ALLOCATOR_LIMITS.values():
        glibc.mallopt(parameter, size)
    try:
        yield
    finally:
        glibc.malloc_trim(0)
