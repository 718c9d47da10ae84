# SPDX-License-Identifier: BSD-3-Clause
"""One run at a time; a page's newer request interrupts its older one."""

import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager


class Superseded(Exception):
    """The page that asked has since asked for something else."""


class Turns:
    """Hands the solver from request to request."""

    def __init__(self) -> None:
        self._solver = threading.Lock()
        self._book = threading.Lock()
        self._latest: dict[str, object] = {}
        self._stages: dict[str, str] = {}

    def stage(self, page: str) -> str:
        """What the solver is doing for a page, as last told to a checkpoint."""
        return self._stages.get(page, "")

    @contextmanager
    def take(self, page: str) -> Iterator[Callable[..., None]]:
        """Wait for the solver. Give a function that raises once superseded."""
        ticket = object()

        def checkpoint(stage: str = "") -> None:
            if self._latest.get(page) is not ticket:
                raise Superseded
            self._stages[page] = stage

        with self._book:
            self._latest[page] = ticket
        try:
            with self._solver:
                checkpoint()
                yield checkpoint
        finally:
            with self._book:
                if self._latest.get(page) is ticket:
                    del self._latest[page]
                    self._stages.pop(page, None)
