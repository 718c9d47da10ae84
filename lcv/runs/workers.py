# SPDX-License-Identifier: BSD-3-Clause
"""Run jobs on all cores, and outlive a process that dies."""

import multiprocessing
import os
import signal
import threading
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import (
    FIRST_COMPLETED,
    Future,
    ProcessPoolExecutor,
    wait,
)
from concurrent.futures.process import BrokenProcessPool
from contextlib import contextmanager
from typing import TypeVar

from lcv.threads import cores

Task = TypeVar("Task")
Answer = TypeVar("Answer")
_THREAD_LIMITS = (
    "OMP_NUM_THREADS",
    "OPENBLAS_NUM_THREADS",
    "MKL_NUM_THREADS",
    "VECLIB_MAXIMUM_THREADS",
)


def in_parallel(
    work: Callable[[Task], Answer], tasks: Sequence[Task], jobs: int | None
) -> Iterator[tuple[Task, Answer | None]]:
    """Yield each task as it ends, with None if its process was killed.

    Each process is a pool of its own, so a death costs only its one task.
    """
    jobs = max(1, min(jobs or cores(), len(tasks)))
    waiting = list(reversed(tasks))
    running: dict[Future[Answer], tuple[Task, ProcessPoolExecutor]] = {}
    idle: list[ProcessPoolExecutor] = []
    try:
        while waiting or running:
            while waiting and len(running) < jobs:
                pool, task = idle.pop() if idle else _pool(), waiting.pop()
                with _threads(max(1, cores() // jobs)):
                    running[pool.submit(work, task)] = task, pool
            for future in wait(running, return_when=FIRST_COMPLETED).done:
                task, pool = running.pop(future)
                if isinstance(future.exception(), BrokenProcessPool):
                    pool.shutdown()
                    yield task, None
                else:
                    idle.append(pool)
                    yield task, future.result()
    finally:
        for pool in (*idle, *(pool for _, pool in running.values())):
            pool.shutdown(cancel_futures=True)


def _pool() -> ProcessPoolExecutor:
    context = multiprocessing.get_context("spawn")
    return ProcessPoolExecutor(1, context, _follow_parent)


@contextmanager
def _threads(count: int) -> Iterator[None]:
    """Limit the threads of processes started in the block."""
    before = {name: os.environ.get(name) for name in _THREAD_LIMITS}
    os.environ.update(dict.fromkeys(_THREAD_LIMITS, str(count)))
    try:
        yield
    finally:
        for name, value in before.items():
            if value is None:
                del os.environ[name]
            else:
                os.environ[name] = value


def _follow_parent() -> None:
    """End quietly on Ctrl-C, and as soon as the parent is gone."""

    def watch() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()
            os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_DFL)
    threading.Thread(target=watch, daemon=True).start()
