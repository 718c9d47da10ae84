# SPDX-License-Identifier: BSD-3-Clause
"""Folders for uploads and runs, of which only the recent ones are kept."""

import secrets
import shutil
import threading
from collections import OrderedDict
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path


class Store:
    """At most ``count`` folders and ``size`` bytes; the newest always stays."""

    def __init__(self, root: Path, count: int, size: int) -> None:
        self._root, self._count, self._size = root, count, size
        self._sizes: OrderedDict[str, int] = OrderedDict()
        self._lock = threading.Lock()

    @contextmanager
    def adding(self) -> Iterator[Path]:
        """A new folder, named by its key. It is kept if the block succeeds."""
        folder = self._root / secrets.token_hex(8)
        folder.mkdir(parents=True)
        try:
            yield folder
        except BaseException:
            shutil.rmtree(folder, ignore_errors=True)
            raise
        with self._lock:
            sizes = self._sizes
            sizes[folder.name] = sum(
                p.stat().st_size for p in folder.rglob("*") if p.is_file()
            )
            while len(sizes) > 1 and (
                len(sizes) > self._count or sum(sizes.values()) > self._size
            ):
                oldest, _ = sizes.popitem(last=False)
                shutil.rmtree(self._root / oldest, ignore_errors=True)

    def files(self, key: str) -> dict[str, Path]:
        """The files kept under ``key``, by name; none if it is unknown."""
        with self._lock:
            if key not in self._sizes:
                return {}
            self._sizes.move_to_end(key)
            return {p.name: p for p in sorted((self._root / key).iterdir())}

    def kept(self) -> list[str]:
        """The keys that still have files."""
        with self._lock:
            return list(self._sizes)
