# SPDX-License-Identifier: BSD-3-Clause
"""The images that the page can name: the samples, and what was uploaded."""

import shutil
from collections.abc import Sequence
from pathlib import Path
from typing import Any, BinaryIO

from lcv.errors import InputError
from lcv.form.presets import SAMPLES, sample_path
from lcv.reader import file_stem, load_image, load_stack
from lcv.reader.files import checksum
from lcv.web.store import Store

MAX_UPLOAD = 256 << 20  # bytes: a CT series of 500 slices
MAX_PIXELS = 25_000_000  # in one slice; a browser labours over more
_NAME_BYTES = 200  # file systems allow 255, and a download adds to the name

#: A file's name as the browser sent it, and its content.
Sent = tuple[str, BinaryIO]


class Images:
    """Uploads are kept under ``root``. A sample's key is its name."""

    def __init__(self, root: Path) -> None:
        self._store = Store(root, 20, 2 * MAX_UPLOAD)
        self._keys: dict[tuple[str, frozenset], str] = {}  # by their content

    def add(self, files: Sequence[Sent], folder_name: str) -> dict[str, Any]:
        """Keep one readable file, or several as a folder of slices.

        What is sent again keeps its key, and so its runs.
        """
        if not files:
            raise InputError(
                "no file came; choose an image, or the folder that directly "
                "holds the slices"
            )
        names = [_file_name(name) for name, _ in files]
        if len(set(names)) < len(names):
            raise InputError(
                "two files have one name; choose the slices of one folder"
            )
        sums = (checksum(content) for _, content in files)
        identity = folder_name, frozenset(zip(names, sums, strict=True))
        if (key := self._keys.get(identity, "")) in self._store.kept():
            return self.describe(key)
        with self._store.adding() as folder:
            path, target = folder / names[0], folder
            if len(files) > 1:
                name = _file_name(folder_name or _unnumbered(names[0]))
                path = target = folder / name
                target.mkdir()
            for name, (_, content) in zip(names, files, strict=True):
                content.seek(0)
                with open(target / name, "wb") as file:
                    shutil.copyfileobj(content, file)
            self._keys[identity] = folder.name
            return _describe(folder.name, path)

    def describe(self, key: str) -> dict[str, Any]:
        """What :meth:`add` tells of an image."""
        return _describe(key, self.path(key))

    def path(self, key: str) -> Path:
        """The file, or the folder of slices."""
        if key in SAMPLES:
            return sample_path(key)
        for path in self._store.files(key).values():
            return path
        raise InputError("that image is no longer kept; choose it again")

    def kept(self) -> list[str]:
        """The keys that still have an image."""
        return [*SAMPLES, *self._store.kept()]


def _describe(key: str, path: Path) -> dict[str, Any]:
    """What the pickers have to offer, learnt from the first slice."""
    load = load_stack if path.is_dir() else load_image
    first = load(path, page=0, max_pixels=MAX_PIXELS)
    return {
        "id": key,
        "name": path.name,
        "frames": first.part.frames,
        "depth": first.part.depth,
        "channels": first.pixels.shape[-1] if first.channel_axis else 1,
        "rgb": first.rgb,
    }


def _unnumbered(first: str) -> str:
    """A slice's name without its number: scan, for scan_01.png."""
    return file_stem(first).rstrip("0123456789_-. ") or "slices"


def _file_name(name: str) -> str:
    """The last part of a name that a browser sent, fit for any file system."""
    name = name.replace("\\", "/").rpartition("/")[2]
    name = "".join(c if c.isprintable() else "_" for c in name)
    name = name.encode()[-_NAME_BYTES:].decode(errors="ignore")
    return name if name.strip(". ") else "image"
