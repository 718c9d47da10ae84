# SPDX-License-Identifier: BSD-3-Clause
"""A cache of folders on disk, which drops the least recently used."""

import hashlib
import shutil
import threading
from collections import OrderedDict
from collections.abc import Callable
from pathlib import Path
from typing import Generic, TypeVar

T = TypeVar("T")


class Store(Generic[T]):
    """At most ``count`` folders and ``size`` bytes; the newest always stays."""

    def __init__(self, root: Path, count: int, size: int) -> None:
        self.root, self._count, self._size = root, count, size
        self._entries: OrderedDict[str, tuple[T, int]] = OrderedDict()
        self._lock, self._adding = threading.Lock(), threading.Lock()

    def add(self, identity: object, fill: Callable[[Path], T]) -> str:
        """The key of ``identity``, which names its folder under ``root``.

        ``fill`` writes that folder if it is new, and returns its value.
        """
        key = hashlib.sha256(repr(identity).encode()).hexdigest()[:16]
        with self._adding:
            if self.get(key) is not None:
                return key
            (folder := self.root / key).mkdir(parents=True, exist_ok=True)
            try:
                value = fill(folder)
            except BaseException:
                shutil.rmtree(folder, ignore_errors=True)
                raise
            size = sum(file.stat().st_size for file in folder.rglob("*"))
            with self._lock:
                self._entries[key] = value, size
                while len(self._entries) > 1 and self._too_full():
                    oldest, _ = self._entries.popitem(last=False)
                    shutil.rmtree(self.root / oldest, ignore_errors=True)
            return key

    def get(self, key: str) -> T | None:
        """The value of a folder that is still kept. This counts as a use."""
        with self._lock:
            if key not in self._entries:
                return None
            self._entries.move_to_end(key)
            return self._entries[key][0]

    def kept(self) -> dict[str, T]:
        """The value of every folder, by its key."""
        with self._lock:
            return {key: value for key, (value, _) in self._entries.items()}

    def _too_full(self) -> bool:
        sizes = [size for _, size in self._entries.values()]
        return len(sizes) > self._count or sum(sizes) > self._size
