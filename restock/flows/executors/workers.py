"""Plan blocks side by side: on this machine's cores, or on a Dask cluster."""

import os
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from itertools import chain, islice

import numpy as np
import polars as pl
from threadpoolctl import threadpool_limits

from restock.flows.planning.advice import Advice, Job, plan_block
from restock.flows.surveying.block import Block

_MOST_THREADS = 8

Awaited = Callable[[], Advice]


def plan_blocks(blocks: Iterable[Block], job: Job, scheduler: str | None) -> Iterator[Advice]:
    """Results come in order, and only a few blocks are in memory at a time."""
    return _on_cluster(iter(blocks), job, scheduler) if scheduler else _on_threads(blocks, job)


def _on_threads(blocks: Iterable[Block], job: Job) -> Iterator[Advice]:
    width = min(os.cpu_count() or 1, _MOST_THREADS)
    with threadpool_limits(1), ThreadPoolExecutor(width) as pool:
        yield from _in_order((pool.submit(plan_block, b, job).result for b in blocks), width)


def _on_cluster(blocks: Iterator[Block], job: Job, address: str) -> Iterator[Advice]:
    from restock.flows.executors.cluster import connected

    with connected(address) as cluster:
        # With fewer blocks than workers, each is cut up so that none of them stays idle.
        first = deque(islice(blocks, len(cluster.workers)))
        pieces = -(-len(cluster.workers) // max(len(first), 1))

        def start(block: Block) -> Awaited:
            parts = [cluster.start(plan_block, part, job) for part in _cut(block, pieces)]
            return lambda: _joined([part() for part in parts])

        held = (first.popleft() for _ in range(len(first)))
        yield from _in_order(map(start, chain(held, blocks)), 2 * cluster.threads)


def _in_order(started: Iterator[Awaited], width: int) -> Iterator[Advice]:
    waiting = deque(islice(started, width))
    while waiting:
        waiting.extend(islice(started, 1))
        yield waiting.popleft()()


def _cut(block: Block, pieces: int) -> Iterator[Block]:
    """Runs of whole items."""
    if pieces == 1:
        yield block
        return
    items = block.lines["item_id"].unique(maintain_order=True).to_numpy()
    frames = {name: rows for name, rows in vars(block).items() if isinstance(rows, pl.DataFrame)}
    for run in np.array_split(items, min(pieces, len(items))):
        theirs = pl.col("item_id").is_in(run.tolist())
        yield replace(block, **{name: rows.filter(theirs) for name, rows in frames.items()})  # type: ignore[arg-type]


def _joined(parts: list[Advice]) -> Advice:
    if len(parts) == 1:
        return parts[0]
    tables = {
        name: pl.concat([part.tables[name] for part in parts], how="diagonal_relaxed")
        for name in parts[0].tables
    }
    return Advice(pl.concat([part.lines for part in parts]), tables)
