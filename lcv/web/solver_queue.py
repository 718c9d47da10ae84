# SPDX-License-Identifier: BSD-3-Clause
"""One run at a time. A browser tab's newer request cancels its older one."""

import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from types import SimpleNamespace

from lcv.errors import InputError

SUPERSEDED = "superseded"


class SolverQueue:
    """A lock on the solver, and the latest job of each tab."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._jobs: dict[str, SimpleNamespace] = {}

    def stage(self, tab: str) -> str:
        """What the solver is doing for a tab, if anything."""
        return self._jobs[tab].stage if tab in self._jobs else ""

    @contextmanager
    def acquire(self, tab: str) -> Iterator[Callable[..., None]]:
        """Wait, then give a run's ``watch``, which raises once it is stale."""
        job = self._jobs[tab] = SimpleNamespace(stage="")

        def watch(stage: str = "") -> None:
            if self._jobs[tab] is not job:
                cause = "a newer request replaced this one"
                raise InputError(cause, code=SUPERSEDED)
            job.stage = stage

        try:
            with self._lock:
                watch()
                yield watch
        finally:
            job.stage = ""
