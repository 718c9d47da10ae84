# SPDX-License-Identifier: BSD-3-Clause
"""The members of a batch: which images, in what order, into which folders."""

import hashlib
import os
import unicodedata
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from lcv import reader
from lcv.core.messages import Flag, Message
from lcv.errors import InputError
from lcv.runs.output.folder import is_result_name
from lcv.runs.record.write import Record
from lcv.runs.settings import Settings

SUMMARY, OBJECTS = "summary.csv", "objects.csv"
_NO_IMAGE = Message("not-an-image", "it is no image")
_SUBFOLDER = Message(
    "subfolder",
    "it is a subfolder",
    "name it too",
    ("give it to ", Flag("stack")),
)


@dataclass(frozen=True)
class Member:
    """One run of a batch and, once it has ended, its record or its error."""

    image: Path
    folder: Path
    settings: Settings
    #: Its number in a file of several pages.
    page: int | None = None
    record: Record | None = None
    error: str = ""
    skipped: bool = False

    @property
    def name(self) -> str:
        """How a message refers to it."""
        page = "" if self.page is None else f", page {self.page}"
        return f"{self.image}{page}"


def gather(
    paths: Sequence[Path], out: Path
) -> tuple[list[Path], dict[Path, Message]]:
    """The files named and the images directly inside the folders named, in
    natural order; and why each other entry of those folders is passed over."""
    known = {os.path.abspath(path) for path in (*paths, out)}
    images = [path for path in paths if not path.is_dir()]
    passed: dict[Path, Message] = {}
    for folder in filter(Path.is_dir, paths):
        for child in sorted(folder.iterdir(), key=reader.natural_key):
            if child.name.startswith(".") or os.path.abspath(child) in known:
                continue
            if child.is_dir():
                passed[child] = _SUBFOLDER
            elif reader.looks_like_image(child):
                images.append(child)
            else:
                passed[child] = reader.why_unreadable(child) or _NO_IMAGE
    distinct = {os.path.abspath(image): image for image in reversed(images)}
    return sorted(distinct.values(), key=reader.natural_key), passed


def members(
    images: Sequence[Path], out: Path, settings: Settings, each_page: bool
) -> Iterator[Member]:
    """A run for each image, or for each of its pages or time points."""
    for image, name in zip(images, folder_names(images), strict=True):
        if not each_page:
            yield Member(image, out / name, settings)
            continue
        try:
            pages = reader.list_pages(
                image,
                position=settings.position,
                level=settings.level,
                max_pixels=settings.max_pixels,
            )
        except InputError:  # its run will fail, and give the reason
            pages = [reader.Page("page_0", page=0)]
        for number, page in enumerate(pages):
            part = replace(settings, page=page.page, frame=page.frame)
            yield Member(image, out / f"{name}_{page.name}", part, number)


def folder_names(images: Sequence[Path]) -> list[str]:
    """A name for each image that no other has, on any file system.

    It is the stem; where stems clash, with the extension; where those clash
    too, with a digest of the path.
    """

    def forms(image: Path) -> Iterator[str]:
        stem = reader.file_stem(image).strip(". ") or "image"
        yield stem
        yield f"{stem}_{image.suffix[1:]}"
        digest = hashlib.sha256(os.fsencode(os.path.abspath(image)))
        yield f"{stem[:50]}_{digest.hexdigest()[:10]}"

    def key(name: str) -> str:
        return unicodedata.normalize("NFC", name).casefold()

    choices = [forms(image) for image in images]
    names = [next(choice) for choice in choices]
    for _ in range(3):
        counts = Counter(map(key, [*names, SUMMARY]))
        names = [
            next(choice, name)
            if counts[key(name)] > 1 or is_result_name(name)
            else name
            for name, choice in zip(names, choices, strict=True)
        ]
    return names
