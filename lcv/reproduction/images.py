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
from lcv.runs.output.folder import write_whole

COMMIT = "14db82762fe54a85e4c9a0aa255f212b7d91a750"
URL = f"https://raw.githubusercontent.com/kbui1993/Official_LCV_Code/{COMMIT}"
TIMEOUT = 15.0  # seconds for one image
_LARGEST = 1 << 24  # bytes; far more than any of the images
_BLOCK = 1 << 16  # bytes read between two looks at the clock


def find(
    names: Iterable[str], folder: Path | None, tell: Callable[[str], None]
) -> dict[str, Path]:
    """The file of each image that can be had. ``tell`` hears of the others.

    They come from ``folder`` or $LCV_IMAGES, else from the user's cache,
    which is filled from $LCV_IMAGES_URL or the authors' repository.
    """
    wanted = set(names)
    names = [name for name in IMAGES if name in wanted]
    if folder is None and os.environ.get("LCV_IMAGES"):
        folder = Path(os.environ["LCV_IMAGES"])
    if folder is None:
        return _from_cache(names, tell)
    return _from_folder(names, folder, tell)


def _from_folder(
    names: list[str], folder: Path, tell: Callable[[str], None]
) -> dict[str, Path]:
    cure = (
        "name one that holds the article's images, such as vessel2.png, or a "
        "clone of the authors' repository"
    )
    if not folder.is_dir():
        raise InputError(f"there is no folder {str(folder)!r}; {cure}")
    held = {name: path for name in IMAGES if (path := _look(folder, name))}
    if not held:
        raise InputError(
            f"the folder {str(folder)!r} has none of the article's images, "
            f"by name and checksum; {cure}"
        )
    if missing := [name for name in names if name not in held]:
        files = ", ".join(Path(IMAGES[name]["path"]).name for name in missing)
        tell(f"missing from {folder}, or not the article's own file: {files}")
    return {name: held[name] for name in names if name in held}


def _from_cache(
    names: list[str], tell: Callable[[str], None]
) -> dict[str, Path]:
    cache = _cache()
    found = {name: path for name in names if (path := _look(cache, name))}
    missing = [name for name in names if name not in found]
    try:
        for name in missing:
            found[name] = _download(name, cache)
    except (OSError, ValueError, http.client.HTTPException) as error:
        tell(
            f"could not download the article's images ({error}); if you have "
            "them, pass --images DIR"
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
        while len(content) < _LARGEST and (block := reply.read1(_BLOCK)):
            if time.monotonic() > deadline:
                raise TimeoutError("timed out")
            content += block
    path = cache / Path(inner).name
    if hashlib.sha256(content).hexdigest() != IMAGES[name]["sha256"]:
        raise ValueError(f"{path.name} has the wrong checksum")
    cache.mkdir(parents=True, exist_ok=True)
    write_whole(path, content)
    return path
