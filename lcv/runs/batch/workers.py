# SPDX-License-Identifier: BSD-3-Clause
"""Run jobs on all cores, and outlive a process that dies."""

import multiprocessing
import os
import signal
import threading
from collections.abc import Callable, Generator, Sequence
from concurrent import futures
from concurrent.futures.process import BrokenProcessPool, ProcessPoolExecutor
from typing import TypeVar

from threadpoolctl import threadpool_limits

from lcv.core.threads import cores
from lcv.runs.interrupts import interrupts_deferred

Task = TypeVar("Task")
Answer = TypeVar("Answer")


def in_parallel(
    work: Callable[[Task], Answer],
    tasks: Sequence[Task],
    jobs: int | None,
    share: Callable[[Task], float] = lambda task: 0.0,
) -> Generator[tuple[Task, Answer | None], None, None]:
    """Yield each task as it ends, with None if its process was killed.

    ``share`` is the part of the memory that a task needs. A task waits until
    it fits beside the others, or until it is alone. Each process is a pool of
    its own, so a death costs only its one task.
    """
    jobs = max(1, min(jobs or cores(), len(tasks)))
    waiting = list(reversed(tasks))
    running: dict[futures.Future[Answer], tuple[Task, ProcessPoolExecutor]] = {}
    idle: list[ProcessPoolExecutor] = []
    others = set(multiprocessing.active_children())

    def next_may_start() -> bool:
        together = [waiting[-1], *(task for task, _ in running.values())]
        fits = len(together) <= jobs and sum(map(share, together)) <= 1
        return fits or not running

    try:
        while waiting or running:
            while waiting and next_may_start():
                pool, task = idle.pop() if idle else _pool(jobs), waiting.pop()
                with interrupts_deferred():  # or it would print a traceback
                    running[pool.submit(work, task)] = task, pool
            while idle:  # a process with nothing to do still takes memory
                idle.pop().shutdown()
            ended, _ = futures.wait(running, None, futures.FIRST_COMPLETED)
            for future in ended:
                task, pool = running.pop(future)
                if isinstance(future.exception(), BrokenProcessPool):
                    pool.shutdown()
                    yield task, None
                else:
                    idle.append(pool)
                    yield task, future.result()
    finally:
        if running:  # after Ctrl-C, which may have reached this process alone
            for process in set(multiprocessing.active_children()) - others:
                process.kill()
        for pool in (*idle, *(pool for _, pool in running.values())):
            pool.shutdown(cancel_futures=True)


def _pool(jobs: int) -> ProcessPoolExecutor:
    context = multiprocessing.get_context("spawn")
    return ProcessPoolExecutor(1, context, _start, (max(1, cores() // jobs),))


def _start(threads: int) -> None:
    """Share the cores, leave Ctrl-C to the parent, and end when it does."""
    threadpool_limits(threads)  # for libraries that are loaded already
    for name in "OMP_NUM_THREADS", "VECLIB_MAXIMUM_THREADS":
        os.environ[name] = str(threads)

    def watch() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()
            os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=watch, daemon=True).start()
