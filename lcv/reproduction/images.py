# SPDX-License-Identifier: BSD-3-Clause
"""Find the article's images, which the package may not ship."""

import hashlib
import http.client
import os
import time
import urllib.request
from collections.abc import Callable, Iterable
from pathlib import Path

from lcv.core.messages import Flag, Message
from lcv.errors import InputError
from lcv.reader import file_checksum
from lcv.reproduction.published import IMAGES
from lcv.runs.output.folder import write_whole

REPOSITORY = "https://github.com/kbui1993/Official_LCV_Code"
COMMIT = "14db82762fe54a85e4c9a0aa255f212b7d91a750"
URL = f"https://raw.githubusercontent.com/kbui1993/Official_LCV_Code/{COMMIT}"
TIMEOUT = 15.0  # seconds for one image
_LARGEST = 1 << 24  # bytes; far more than any of the images
_BLOCK = 1 << 16  # bytes read between two looks at the clock


def find(
    names: Iterable[str], folder: Path | None, tell: Callable[[Message], None]
) -> dict[str, Path]:
    """The file of each image that can be had. ``tell`` hears of the others.

    They come from ``folder`` or $LCV_IMAGES, else from the user's cache,
    which is filled from $LCV_IMAGES_URL or the authors' repository.
    """
    root = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")
    named = folder or os.environ.get("LCV_IMAGES")
    folder = Path(named) if named else Path(root, "lcv-mbo", COMMIT[:12])
    held = {name: path for name in IMAGES if (path := _look(folder, name))}
    if named and not held:
        raise _no_images(folder)
    wanted = set(names)
    missing = [name for name in IMAGES if name in wanted - held.keys()]
    if named and missing:
        files = ", ".join(Path(IMAGES[name]["path"]).name for name in missing)
        cause = f"missing from {folder}, or not the article's own file: {files}"
        tell(Message("article-images-missing", cause))
    try:
        for name in () if named else missing:
            held[name] = _download(name, folder)
    except (OSError, ValueError, http.client.HTTPException) as error:
        cause = f"could not download the article's images ({error})"
        cure = "if you have them, pass ", Flag("images", ("DIR",))
        tell(Message("download-failed", cause, cure))
    return {name: path for name, path in held.items() if name in wanted}


def _no_images(folder: Path) -> InputError:
    lacks = "has none of the article's images, by name and checksum"
    return InputError(
        f"the folder {str(folder)!r} {lacks}"
        if folder.is_dir()
        else f"there is no folder {str(folder)!r}",
        "name one that holds the article's images, such as vessel2.png",
        "a clone of the authors' repository",
        code="no-article-images",
    )


def _look(folder: Path, name: str) -> Path | None:
    """The image in a flat folder or in a clone, if its checksum is right."""
    inner, sha256 = Path(IMAGES[name]["path"]), IMAGES[name]["sha256"]
    files = filter(os.path.isfile, (folder / inner.name, folder / inner))
    return next((path for path in files if file_checksum(path) == sha256), None)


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
