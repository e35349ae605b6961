"""Reach an existing Dask cluster."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from restock.errors import InputError

_PATIENCE = 10  # seconds


@contextmanager
def on_cluster(address: str) -> Iterator[tuple[Callable[..., Any], int]]:
    """A way to submit work, and how many blocks to keep under way."""
    try:
        from distributed import Client
    except ImportError:
        remedy = 'Install the extra: pip install "restock[cluster]"'
        raise InputError("--scheduler needs Dask, which is not installed.", remedy) from None
    try:
        client = Client(address, timeout=_PATIENCE, set_as_default=False)
    except (OSError, ValueError):
        remedy = "Check that it is running, or leave out --scheduler to plan on this machine."
        raise InputError(f"No Dask scheduler answers at {address}.", remedy) from None
    with client:
        yield client.submit, 2 * sum(client.nthreads().values())
