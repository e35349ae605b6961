"""What a Dask worker runs."""

import pickle
from importlib.metadata import version

from threadpoolctl import threadpool_limits

from restock import allocator
from restock.errors import InputError
from restock.planning.blocks.serialisation import pack

SAME_VERSION = "Install this version of restock on the scheduler and on every worker."


def perform(sender: str, packed: bytes) -> bytes:
    """Call a packed function with its arguments. `sender` is the caller's version of restock."""
    # A worker may have joined after the cluster was checked.
    if (own := version("restock")) != sender:
        raise InputError(f"A Dask worker has restock {own}, not {sender}.", SAME_VERSION)
    function, *arguments = pickle.loads(packed)
    allocator.keep_freed_memory()
    try:
        with threadpool_limits(1):
            return pack(function(*arguments))
    finally:
        allocator.return_freed_memory()
