# SPDX-License-Identifier: BSD-3-Clause
"""Uploaded images: saving them, and telling the page what they hold."""

import shutil
from collections.abc import Sequence
from pathlib import Path
from typing import Any, BinaryIO

from lcv.errors import InputError
from lcv.reader import file_stem, load_image, load_stack
from lcv.reader.files import checksum
from lcv.web.store import Store

MAX_UPLOAD = 256 << 20  # bytes: a CT series of 500 slices
MAX_PIXELS = 25_000_000  # in one slice; a browser is slow with more
_NAME_BYTES = 200  # file systems allow 255, and a download adds to the name


def save_upload(
    store: Store[dict],
    sent: Sequence[tuple[str, BinaryIO]],
    folder_name: str = "",
    image: bool = True,
) -> str:
    """Keep one file, or several as a folder. An ``image`` must be readable.

    Returns its key. What is sent again keeps its key, and so its runs.
    """
    files = {_file_name(name): content for name, content in sent}
    if not files:
        cure = "choose an image, or the folder that directly holds the slices"
        raise InputError("no file came", cure, code="no-upload")
    if len(files) < len(sent):
        cure = "choose the slices of one folder"
        raise InputError("two files have one name", cure, code="same-name")

    def save(folder: Path) -> dict[str, Any]:
        path = folder / next(iter(files))
        if len(files) > 1:
            unnumbered = file_stem(path).rstrip("0123456789_-. ") or "slices"
            path = folder = folder / _file_name(folder_name or unnumbered)
            folder.mkdir()
        for name, content in files.items():
            content.seek(0)
            with open(folder / name, "wb") as file:
                shutil.copyfileobj(content, file)
        return describe(path) if image else {"name": path.name}

    sums = sorted((name, checksum(content)) for name, content in files.items())
    return store.add((folder_name, sums), save)


def describe(path: Path) -> dict[str, Any]:
    """What the pickers have to offer, learnt from the first slice."""
    load = load_stack if path.is_dir() else load_image
    first = load(path, page=0, max_pixels=MAX_PIXELS)
    return {
        "name": path.name,
        "frames": first.part.frames,
        "depth": first.part.depth,
        "channels": first.pixels.shape[-1] if first.channel_axis else 1,
        "rgb": first.rgb,
    }


def _file_name(name: str) -> str:
    """A safe name. Werkzeug's ``secure_filename`` would keep only ASCII."""
    name = name.replace("\\", "/").rpartition("/")[2]
    name = "".join(c if c.isprintable() else "_" for c in name)
    name = name.encode()[-_NAME_BYTES:].decode(errors="ignore")
    return name if name.strip(". ") else "image"
