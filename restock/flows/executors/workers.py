"""Plan blocks side by side: on this machine's cores, or on a Dask cluster."""

import os
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from itertools import chain, islice

from threadpoolctl import threadpool_limits

from restock.planning.blocks.block import Block
from restock.planning.blocks.solving import BlockPlan, PlanOptions, plan_block

_MOST_THREADS = 8

Awaited = Callable[[], BlockPlan]


def plan_blocks(
    blocks: Iterable[Block], options: PlanOptions, scheduler: str | None
) -> Iterator[BlockPlan]:
    """Results come in order, and only a few blocks are in memory at a time."""
    return (
        _on_cluster(iter(blocks), options, scheduler) if scheduler else _on_threads(blocks, options)
    )


def _on_threads(blocks: Iterable[Block], options: PlanOptions) -> Iterator[BlockPlan]:
    width = min(os.cpu_count() or 1, _MOST_THREADS)
    with threadpool_limits(1), ThreadPoolExecutor(width) as pool:
        yield from _in_order((pool.submit(plan_block, b, options).result for b in blocks), width)


def _on_cluster(blocks: Iterator[Block], options: PlanOptions, address: str) -> Iterator[BlockPlan]:
    from restock.flows.executors.cluster import connected

    with connected(address) as cluster:
        # With fewer blocks than workers, each is cut up so that none of them stays idle.
        first = deque(islice(blocks, len(cluster.workers)))
        pieces = -(-len(cluster.workers) // max(len(first), 1))

        def start(block: Block) -> Awaited:
            parts = [cluster.start(plan_block, part, options) for part in block.split(pieces)]
            return lambda: BlockPlan.joined([part() for part in parts])

        held = (first.popleft() for _ in range(len(first)))
        yield from _in_order(map(start, chain(held, blocks)), 2 * cluster.threads)


def _in_order(started: Iterator[Awaited], width: int) -> Iterator[BlockPlan]:
    waiting = deque(islice(started, width))
    while waiting:
        waiting.extend(islice(started, 1))
        yield waiting.popleft()()
