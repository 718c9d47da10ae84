# SPDX-License-Identifier: BSD-3-Clause
"""Progress bars, which show only on a terminal."""

import os
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from lcv.cli.terminal import printable

_DELAY = 1.0  # seconds; with the program's start, a wait of under two
_TICK = 0.25  # seconds between redraws
_USUAL_SIZE = (80, 24)


@contextmanager
def stages(name: str) -> Iterator[Callable[[str], None] | None]:
    """A line with the stage and the pass of one run."""
    if not sys.stderr.isatty():
        yield None
        return
    with _ticking(bar_format="[{elapsed}] {desc}") as bar:

        def watch(stage: str) -> None:
            bar.set_description_str(printable(f"{stage} ({name})"), False)

        watch("starting")
        yield watch


@contextmanager
def counting(total: int, unit: str) -> Iterator[Callable[[], None]]:
    """A bar for many steps. Call what it gives as each one ends."""
    with _ticking(total=total, unit=unit, smoothing=0, disable=None) as bar:
        yield bar.update


@contextmanager
def _ticking(**options: Any) -> Iterator[Any]:
    """A bar whose clock runs even while one long step reports nothing."""
    from tqdm import tqdm

    columns, rows = _size()
    options |= {"ncols": columns - 1, "nrows": rows}  # a full line would wrap
    ended = threading.Event()
    with tqdm(delay=_DELAY, miniters=0, leave=False, **options) as bar:

        def tick() -> None:
            while not ended.wait(_TICK):
                bar.update(0)

        clock = threading.Thread(target=tick, daemon=True)
        clock.start()
        try:
            yield bar
        finally:
            ended.set()
            clock.join()


def _size() -> tuple[int, int]:
    """Columns and rows. A container may report 0, which would hide the bar."""
    try:
        columns, rows = os.get_terminal_size(sys.stderr.fileno())
    except OSError:
        return _USUAL_SIZE
    return (columns, rows) if columns and rows else _USUAL_SIZE
