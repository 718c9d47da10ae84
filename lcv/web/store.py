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
            files = filter(Path.is_file, folder.rglob("*"))
            self._keep(key, value, sum(file.stat().st_size for file in files))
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

    def _keep(self, key: str, value: T, size: int) -> None:
        with self._lock:
            entries = self._entries
            entries[key] = value, size
            while len(entries) > self._count or (
                len(entries) > 1
                and sum(size for _, size in entries.values()) > self._size
            ):
                oldest, _ = entries.popitem(last=False)
                shutil.rmtree(self.root / oldest, ignore_errors=True)
