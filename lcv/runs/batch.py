# SPDX-License-Identifier: BSD-3-Clause
"""Many images, each into a subfolder of its own."""

import hashlib
import os
import unicodedata
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

from lcv.errors import InputError
from lcv.reader import looks_like_image
from lcv.runs import record, summary
from lcv.runs.folder import is_result_name
from lcv.runs.job import explain, process
from lcv.runs.settings import Settings
from lcv.runs.summary import Outcome
from lcv.runs.workers import in_parallel

_KILLED = "its process was killed, perhaps for lack of memory; lower --jobs"


@dataclass(frozen=True)
class _Task:
    image: Path
    folder: Path
    settings: Settings
    resume: bool
    keep: list[Path]


def gather(paths: Sequence[Path]) -> list[Path]:
    """The files named, and the images directly inside the folders named."""
    images: dict[str, Path] = {}
    for path in paths:
        found = [path]
        if path.is_dir():
            found = [
                child
                for child in sorted(path.iterdir())
                if not child.name.startswith(".")
                and not child.is_dir()
                and looks_like_image(child)
            ]
        for image in found:
            images.setdefault(os.path.abspath(image), image)
    if not images:
        raise InputError(
            f"there is no image directly inside {str(paths[0])!r}; name the "
            "files, or the folder that holds them"
        )
    return list(images.values())


def folder_names(images: Sequence[Path]) -> list[str]:
    """A name for each image that no other has, on any file system.

    It is the stem; where stems clash, with the extension; where those clash
    too, with a digest of the path.
    """

    def forms(image: Path) -> Iterator[str]:
        stem = image.stem.strip(". ") or "image"
        yield stem
        yield f"{stem}_{image.suffix[1:]}"
        digest = hashlib.sha256(os.fsencode(os.path.abspath(image)))
        yield f"{stem[:50]}_{digest.hexdigest()[:10]}"

    def key(name: str) -> str:
        return unicodedata.normalize("NFC", name).casefold()

    choices = [forms(image) for image in images]
    names = [next(choice) for choice in choices]
    for _ in range(3):
        counts = Counter(map(key, [*names, summary.NAME]))
        names = [
            next(choice, name)
            if counts[key(name)] > 1 or is_result_name(name)
            else name
            for name, choice in zip(names, choices, strict=True)
        ]
    return names


def run_batch(
    images: Sequence[Path],
    out: Path,
    settings: Settings,
    jobs: int | None = None,
    resume: bool = False,
) -> list[Outcome]:
    """Process every image, whatever becomes of the others."""
    from tqdm import tqdm

    record.side_checksums(settings)  # a missing mask would fail them all
    summary.withdraw(out)
    residents = defaultdict(list)  # inputs that lie in a folder of results
    for image in images:
        if os.path.isfile(image):
            residents[image.resolve().parent].append(image)
    tasks = [
        _Task(image, folder, settings, resume, residents[folder.resolve()])
        for image, name in zip(images, folder_names(images), strict=True)
        for folder in [out / name]
    ]
    ended = tqdm(
        in_parallel(_work, tasks, jobs),
        total=len(tasks),
        unit="image",
        disable=None,
    )
    by_image = {
        task.image: outcome or Outcome(task.image, task.folder, error=_KILLED)
        for task, outcome in ended
    }
    outcomes = [by_image[image] for image in images]
    summary.write(out, outcomes)
    return outcomes


def _work(task: _Task) -> Outcome:
    image, folder, settings = task.image, task.folder, task.settings
    try:
        if task.resume and (done := record.finished(folder, image, settings)):
            return Outcome(image, folder, done, skipped=True)
        made = process(image, folder, settings, keep=task.keep)
    except Exception as error:
        return Outcome(image, folder, error=explain(error))
    return Outcome(image, folder, made)
