"""Plan blocks side by side: on this machine's cores, or on a Dask cluster."""

import os
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from typing import Any

from threadpoolctl import threadpool_limits

from restock.flows.planning.advice import Advice, Job, plan_block
from restock.flows.planning.block import Block

_MOST_THREADS = 8


def plan_blocks(blocks: Iterable[Block], job: Job, scheduler: str | None) -> Iterator[Advice]:
    """Results come in order, and only a few blocks are in memory at a time."""
    from restock.flows.planning.cluster import on_cluster

    with on_cluster(scheduler) if scheduler else _on_threads() as (submit, width):
        waiting: deque[Any] = deque()
        for block in blocks:
            waiting.append(submit(plan_block, block, job))
            if len(waiting) > width:
                yield waiting.popleft().result()
        while waiting:
            yield waiting.popleft().result()


@contextmanager
def _on_threads() -> Iterator[tuple[Callable[..., Any], int]]:
    width = min(os.cpu_count() or 1, _MOST_THREADS)
    with threadpool_limits(1), ThreadPoolExecutor(width) as pool:
        yield pool.submit, width
