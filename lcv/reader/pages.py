# SPDX-License-Identifier: BSD-3-Clause
"""The pages or time points of a file, each to be segmented alone."""

from dataclasses import dataclass

from lcv.reader.files import FilePath, open_file
from lcv.reader.formats.detect import decode
from lcv.reader.request import MAX_PIXELS, Request


@dataclass(frozen=True)
class Page:
    """A name, and the ``page`` and ``frame`` that `load_image` takes."""

    name: str
    page: int | None = None
    frame: int | None = None


def list_pages(path: FilePath, *, max_pixels: int = MAX_PIXELS) -> list[Page]:
    """Each page of a file; or each volume, if it has both depth and time."""
    with open_file(path) as file:
        part = decode(file, Request(page=0, max_pixels=max_pixels)).part
    if part.frames > 1 and part.depth > 1:
        names = _numbered("time", part.frames)
        return [Page(name, frame=i) for i, name in enumerate(names)]
    names = _numbered("page", part.pages)
    return [Page(name, page=i) for i, name in enumerate(names)]


def _numbered(word: str, count: int) -> list[str]:
    digits = len(str(count - 1))
    return [f"{word}_{i:0{digits}}" for i in range(count)]
