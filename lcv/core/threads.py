# SPDX-License-Identifier: BSD-3-Clause
"""How many threads the work may use.

BLAS's threads spin while they wait, so that runs which share a machine slow
each other several times over. BLAS therefore gets one thread while lcv works.
The FFT's threads and Python's sleep while they wait, so large images use those.

The limit is kept here for a right answer. With threadpoolctl's own ``limit``,
the later of two overlapping runs would find one thread, and restore that for
good. :class:`Workers` is here for speed: docs/performance.md has its gain.
"""

import os
import sys
import threading
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress
from functools import cache
from typing import Any

from threadpoolctl import ThreadpoolController

# With fewer pixels than this to a thread, waking it costs what it gains.
_PIXELS_PER_THREAD = 65_536


def cores() -> int:
    """The number of cores that this process may run on."""
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def fft_threads(pixels: int) -> int:
    """Threads for one transform: at most the cores, or OMP_NUM_THREADS."""
    threads = pixels // _PIXELS_PER_THREAD
    limit = os.environ.get("OMP_NUM_THREADS", "")
    if limit.isdecimal() and int(limit) > 0:
        threads = min(threads, int(limit))
    return min(threads, cores()) if threads else 1


class Workers:
    """The calling thread, and a second one if the image is large enough.

    NumPy and SciPy release the interpreter's lock while they compute. The
    second thread ends when this object is dropped.
    """

    def __init__(self, pixels: int) -> None:
        self._second = None
        if fft_threads(pixels) > 1:
            pool = ThreadPoolExecutor(1)
            with suppress(RuntimeError):  # the system may refuse a thread
                pool.submit(int)  # starts it
                self._second = pool

    def map(
        self, work: Callable[[Any], Any], items: Iterable[Any]
    ) -> list[Any]:
        """``work(item)`` for each item, in order. Each thread does half."""
        items = list(items)
        if self._second is None or len(items) < 2:
            return [work(item) for item in items]
        half = (len(items) + 1) // 2

        @one_blas_thread()  # some BLAS libraries have a setting for each thread
        def rest() -> list[Any]:
            return [work(item) for item in items[half:]]

        future = self._second.submit(rest)
        done = [work(item) for item in items[:half]]
        # On a busy machine the second thread may not have begun yet.
        return done + (rest() if future.cancel() else future.result())


@contextmanager
def one_blas_thread() -> Iterator[None]:
    """Limit BLAS to one thread in a block, or in a decorated function.

    Blocks may nest, and overlap in several threads. The caller's setting is
    back when the last of them ends.
    """
    try:
        _LIMIT.acquire()
        yield
    finally:
        _LIMIT.release()


@contextmanager
def callers_threads() -> Iterator[None]:
    """Suspend the enclosing :func:`one_blas_thread`, to run a caller's code."""
    try:
        _LIMIT.release()
        yield
    finally:
        _LIMIT.acquire()


class _Limit:
    """The limit, with a count of who needs it and the settings to put back.

    Most BLAS libraries have one setting for the whole process, and some have
    one for each thread. Its "owner" is None or that thread, accordingly.
    """

    def __init__(self) -> None:
        self._lock = threading.RLock()
        self._open_blocks: Counter[int] = Counter()  # by thread
        self._saved: dict[tuple[str, int | None], tuple[Any, int]] = {}

    def acquire(self) -> None:
        thread = threading.get_ident()
        with self._lock:
            self._open_blocks[thread] += 1
            for blas in _libraries("scipy.linalg" in sys.modules):
                setting = blas.get_num_threads()
                if setting and setting > 1 and _set_threads(blas, 1):
                    owner = None if _is_process_wide(blas) else thread
                    self._saved[blas.filepath, owner] = blas, setting

    def release(self) -> None:
        thread = threading.get_ident()
        with self._lock:
            self._open_blocks[thread] -= 1
            if self._open_blocks[thread] > 0:
                return
            del self._open_blocks[thread]
            for path, owner in list(self._saved):
                last_out = owner is None and not self._open_blocks
                if last_out or owner == thread:
                    blas, setting = self._saved.pop((path, owner))
                    _set_threads(blas, setting)

    def forget_other_threads(self) -> None:
        """A forked child has only the thread that forked."""
        thread = threading.get_ident()
        self._lock = threading.RLock()
        self._open_blocks = Counter({thread: self._open_blocks[thread]})


def _set_threads(blas: Any, count: int) -> bool:
    """Change a library's setting, and return whether it took effect.

    Recent threadpoolctl reserves OpenBLAS for the first thread that
    sets it. We hand it back at once, since another thread may be the one to
    restore it. If a thread of the caller's has it, its choice stands.
    """
    blas.set_num_threads(count)
    if hasattr(blas, "clear_controlling_thread"):
        blas.clear_controlling_thread()
    return blas.get_num_threads() == count


@cache
def _libraries(scipy_loaded: bool) -> list[Any]:
    """The BLAS libraries in the process: NumPy's, and SciPy's once loaded.

    The search takes as long as a small run, hence the cache.
    """
    return ThreadpoolController().select(user_api="blas").lib_controllers


@cache
def _is_process_wide(blas: Any) -> bool:
    """Whether another thread sees the limit that this one has just set."""
    seen: list[int] = []
    other = threading.Thread(target=lambda: seen.append(blas.get_num_threads()))
    try:
        other.start()
    except RuntimeError:  # no thread can be started, so none can be upset
        return True
    other.join()
    return seen == [1]


_LIMIT = _Limit()
if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_LIMIT.forget_other_threads)
