# SPDX-License-Identifier: BSD-3-Clause
"""Find the article's images, which the package may not ship."""

import hashlib
import http.client
import os
import time
import urllib.request
from collections.abc import Callable, Iterable
from pathlib import Path

from lcv.errors import InputError
from lcv.reader import file_checksum
from lcv.reproduction.published import IMAGES
from lcv.runs.folder import write_whole

COMMIT = "14db82762fe54a85e4c9a0aa255f212b7d91a750"
URL = f"https://raw.githubusercontent.com/kbui1993/Official_LCV_Code/{COMMIT}"
TIMEOUT = 15.0  # seconds for one image
_LARGEST = 1 << 24


def find(
    names: Iterable[str], folder: Path | None, tell: Callable[[str], None]
) -> dict[str, Path]:
    """The file of each image that can be had. ``tell`` hears of the others.

    They come from ``folder`` or $LCV_IMAGES, else from the user's cache,
    which is filled from $LCV_IMAGES_URL or the authors' repository.
    """
    names = [name for name in IMAGES if name in set(names)]
    if folder is None and os.environ.get("LCV_IMAGES"):
        folder = Path(os.environ["LCV_IMAGES"])
    if folder is not None and not folder.is_dir():
        raise InputError(
            f"there is no folder {str(folder)!r}; name one that holds the "
            "article's images, or a clone of the authors' repository"
        )
    source = folder or _cache()
    found = {name: path for name in names if (path := _look(source, name))}
    missing = [name for name in names if name not in found]
    if missing and folder is not None:
        files = ", ".join(Path(IMAGES[name]["path"]).name for name in missing)
        tell(f"missing from {folder}, or not the article's own file: {files}")
    elif missing:
        try:
            for name in missing:
                found[name] = _download(name, source)
        except (OSError, ValueError, http.client.HTTPException) as error:
            tell(
                f"could not download the article's images ({error}); if you "
                "have them, pass --images DIR"
            )
    return found


def _cache() -> Path:
    root = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")
    return Path(root, "lcv-mbo", COMMIT[:12])


def _look(folder: Path, name: str) -> Path | None:
    """The image in a flat folder or in a clone, if its checksum is right."""
    inner = Path(IMAGES[name]["path"])
    for path in folder / inner.name, folder / inner:
        if (
            os.path.isfile(path)
            and file_checksum(path) == IMAGES[name]["sha256"]
        ):
            return path
    return None


def _download(name: str, cache: Path) -> Path:
    inner, content = IMAGES[name]["path"], b""
    base = os.environ.get("LCV_IMAGES_URL") or URL
    deadline = time.monotonic() + TIMEOUT
    with urllib.request.urlopen(f"{base}/{inner}", timeout=TIMEOUT) as reply:
        while len(content) < _LARGEST and (block := reply.read1(1 << 16)):
            if time.monotonic() > deadline:
                raise TimeoutError("timed out")
            content += block
    path = cache / Path(inner).name
    if hashlib.sha256(content).hexdigest() != IMAGES[name]["sha256"]:
        raise ValueError(f"{path.name} has the wrong checksum")
    cache.mkdir(parents=True, exist_ok=True)
    write_whole(path, content)
    return path
