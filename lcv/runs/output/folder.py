# SPDX-License-Identifier: BSD-3-Clause
"""Replace the results in a folder, and touch nothing else in it.

The folder is locked, and new files are staged first. ``run.json`` is removed
before any other file changes and is put back last, so a folder that has one
is whole.
"""

import os
import re
import shutil
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from lcv.errors import InputError
from lcv.rendering.encode import MARK
from lcv.runs.output.lock import OTHER_FOLDER, locked
from lcv.runs.record import read, write

STAGE = ".lcv-partial"
FAILURE = "demo_failure.txt"
_NAMES = re.compile(
    r"(original|difference|illumination|overlay|overview|energy|labels|mask"
    r"|(cv_)?(segmentation|contours|phase_([1-9]|1[0-6])))\.png"
    r"|labels\.(tif|nii\.gz)|(energy|objects)\.csv|outlines\.geojson"
    r"|evolution\.gif|run\.json|algo_info\.txt|demo_failure\.txt"
)
# Release 1.0 left these names to the user, who may have files of them.
_LATER_NAMES = ("mask.png", "overlay.png", "labels.nii.gz")
# A CSV file has no place for the mark, so it is recognised by its header.
_HEADERS = (
    b"iteration,total,fidelity,",
    b"object,phase,",
    b"image,folder,status,iterations,",
    b"example,lambda,beta,dt,iterations,",
)
_FOREIGN = "was not written by this program"


def is_result_name(name: str) -> bool:
    """Whether a run may write a file of this name."""
    return bool(_NAMES.fullmatch(name))


def is_marked(path: Path) -> bool:
    """Whether a file is empty or bears this program's mark."""
    if path.is_symlink() or not path.is_file():
        return False
    with path.open("rb") as file:
        head = file.read(2048)
    return not head or MARK.encode() in head or head.startswith(_HEADERS)


@contextmanager
def writing(folder: Path) -> Iterator[None]:
    """Make ``folder``; a failure to write in the block becomes one line."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
        yield
    except OSError as error:
        cause = error.strerror or str(error)
        if isinstance(error, FileExistsError):
            cause = "it is a file, not a folder"
        raise InputError(
            f"cannot write to {str(folder)!r}: {cause}",
            "check its permissions and free space",
            OTHER_FOLDER,
            code="cannot-write",
        ) from error


def write_whole(path: Path, content: bytes) -> None:
    """Write a file that appears whole or not at all."""
    partial = path.with_name(f"{STAGE}-{os.getpid()}")
    try:
        partial.write_bytes(content)
        partial.replace(path)
    finally:
        partial.unlink(missing_ok=True)


def write_own(path: Path, content: bytes) -> None:
    """Like :func:`write_whole`, but never over someone else's file."""
    if os.path.lexists(path) and not is_marked(path):
        raise _in_the_way(path, _FOREIGN)
    write_whole(path, content)


def _in_the_way(path: Path, problem: str) -> InputError:
    cause = f"{str(path)!r} {problem} and would be replaced"
    return InputError(cause, "move it", OTHER_FOLDER, code="file-in-the-way")


@contextmanager
def replacing(folder: Path, inputs: Iterable[Path]) -> Iterator[Path]:
    """A temporary folder, whose files replace the results at the end."""
    new = not os.path.lexists(folder)
    try:
        with writing(folder), _staging(folder) as stage:
            yield stage
            _swap(folder, stage, list(inputs))
    finally:
        if new:
            with suppress(OSError):
                folder.rmdir()  # only if the run failed and left it empty


@contextmanager
def _staging(folder: Path) -> Iterator[Path]:
    stage = folder / STAGE
    with locked(folder):
        try:
            shutil.rmtree(stage, ignore_errors=True)  # left by a kill
            stage.mkdir()
            yield stage
        finally:
            shutil.rmtree(stage, ignore_errors=True)


def sweep(folder: Path) -> None:
    """Remove what a killed run left, unless another run is at work there."""
    if (folder / STAGE).is_dir():
        with suppress(InputError, OSError):
            with _staging(folder):
                pass
            folder.rmdir()  # only if nothing else is in it


def taken_names(folder: Path) -> set[str]:
    """The outputs to skip, since ``folder`` has a user's file of that name."""
    there = {name for name in _LATER_NAMES if os.path.lexists(folder / name)}
    return there and there - _ours(folder)


def _swap(folder: Path, stage: Path, inputs: list[Path]) -> None:
    ours, new = _ours(folder), sorted(os.listdir(stage))
    for name in sorted({*ours, *new}):
        path = folder / name
        if not os.path.lexists(path):
            continue
        if path.exists() and any(path.samefile(source) for source in inputs):
            raise _in_the_way(path, "is an input of this run")
        if name not in ours:
            raise _in_the_way(path, _FOREIGN)
    for name in sorted(ours, key=lambda name: name != write.NAME):
        (folder / name).unlink()
    for name in sorted(new, key=lambda name: name == write.NAME):
        (stage / name).replace(folder / name)


def _ours(folder: Path) -> set[str]:
    """The files of an earlier run, be it whole, interrupted or damaged."""
    names = set(filter(is_result_name, os.listdir(folder)))
    marked = {name for name in names if is_marked(folder / name)}
    try:
        listed = set(read.load(folder / write.NAME)[0]["files"])
    except InputError:
        listed = set()
        if marked & {"labels.png", "labels.tif"}:
            listed.add(write.NAME)
    return marked | (names & {*listed, FAILURE})
