# SPDX-License-Identifier: BSD-3-Clause
"""Run jobs on all cores, and outlive a process that dies."""

import multiprocessing
import os
import signal
import threading
from collections.abc import Callable, Generator, Iterator, Sequence
from concurrent.futures import (
    FIRST_COMPLETED,
    Future,
    ProcessPoolExecutor,
    wait,
)
from concurrent.futures.process import BrokenProcessPool
from contextlib import contextmanager
from typing import TypeVar

from lcv.core.threads import cores

Task = TypeVar("Task")
Answer = TypeVar("Answer")
_THREAD_LIMITS = (
    "OMP_NUM_THREADS",
    "OPENBLAS_NUM_THREADS",
    "MKL_NUM_THREADS",
    "VECLIB_MAXIMUM_THREADS",
)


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
    running: dict[Future[Answer], tuple[Task, ProcessPoolExecutor]] = {}
    idle: list[ProcessPoolExecutor] = []
    others = set(multiprocessing.active_children())

    def next_may_start() -> bool:
        together = [waiting[-1], *(task for task, _ in running.values())]
        fits = len(together) <= jobs and sum(map(share, together)) <= 1
        return fits or not running

    try:
        while waiting or running:
            while waiting and next_may_start():
                pool, task = idle.pop() if idle else _pool(), waiting.pop()
                with _threads(max(1, cores() // jobs)), _interrupts_held():
                    running[pool.submit(work, task)] = task, pool
            while idle:  # a process with nothing to do still takes memory
                idle.pop().shutdown()
            for future in wait(running, return_when=FIRST_COMPLETED).done:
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


@contextmanager
def _interrupts_held() -> Iterator[None]:
    """Put off Ctrl-C until the block ends.

    A process that starts in the block inherits the blocked signal, and so
    cannot print a traceback while it loads.
    """
    in_main = threading.current_thread() is threading.main_thread()
    if not (in_main and hasattr(signal, "pthread_sigmask")):
        yield
        return
    caught = []  # another thread may take the signal, so blocking is not enough
    handler = signal.signal(signal.SIGINT, lambda *_: caught.append(True))
    mask = signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT])
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, mask)
        signal.signal(signal.SIGINT, handler)
    if caught:
        signal.raise_signal(signal.SIGINT)


def _follow_parent() -> None:
    """Leave Ctrl-C to the parent, and end as soon as it is gone."""

    def watch() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()
            os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=watch, daemon=True).start()
