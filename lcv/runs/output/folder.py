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

from lcv.core.messages import Message
from lcv.errors import InputError
from lcv.rendering.encode import MARK
from lcv.runs.output.lock import OTHER_FOLDER, locked
from lcv.runs.record import read, write

STAGE = ".lcv-partial"
FAILURE = "demo_failure.txt"
_FIRST_NAMES = re.compile(
    r"(original|difference|illumination|overview|energy|labels"
    r"|(cv_)?(segmentation|contours|phase_([1-9]|1[0-6])))\.png"
    r"|labels\.tif|(energy|objects)\.csv|outlines\.geojson"
    r"|evolution\.gif|run\.json|algo_info\.txt|demo_failure\.txt"
)
# An earlier release left these names to the user, who may have such files.
_LATER_NAMES = re.compile(
    r"(mask|overlay|uncertainty|strokes_shown|strokes_used)\.png"
    r"|(labels_map|objects|strokes_used)\.tif|labels\.nii\.gz"
    r"|outlines_map\.geojson|guide(_used)?\.npz"
)
_JOINT = b"file,frame,object"  # a batch's table of objects
# A CSV file has no place for the mark, so it is recognised by its header.
_HEADERS = (
    b"iteration,total,fidelity,",
    b"object,phase,",
    _JOINT,
    b"image,folder,status,iterations,",
    b"example,lambda,beta,dt,iterations,",
)
_FOREIGN = "was not written by this program"


def is_result_name(name: str) -> bool:
    """Whether a run may write a file of this name."""
    return bool(_FIRST_NAMES.fullmatch(name) or _LATER_NAMES.fullmatch(name))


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


def write_whole(path: Path, content: bytes | Iterable[bytes]) -> None:
    """Write a file that appears whole or not at all."""
    parts = [content] if isinstance(content, bytes) else content
    partial = path.with_name(f"{STAGE}-{os.getpid()}")
    try:
        with partial.open("wb") as file:
            file.writelines(parts)
        partial.replace(path)
    finally:
        partial.unlink(missing_ok=True)


def write_own(path: Path, content: bytes) -> None:
    """Like :func:`write_whole`, but never over someone else's file."""
    if os.path.lexists(path) and not is_marked(path):
        raise _in_the_way(path, _FOREIGN)
    write_whole(path, content)


def is_joint(path: Path) -> bool:
    """Whether a file is a batch's table of objects."""
    with suppress(OSError), path.open("rb") as file:
        return file.read(len(_JOINT)) == _JOINT
    return False


def clear_joint(path: Path, needed: bool) -> None:
    """Remove such a table; and a single run's, if its name is ``needed``.

    Any other stays, whatever its header: the user may have joined it.
    """
    with suppress(InputError):
        if is_joint(path) or (needed and path.name in _listed(path.parent)):
            path.unlink(missing_ok=True)


def _listed(folder: Path) -> set[str]:
    return set(read.load(folder / write.NAME)[0]["files"])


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
    there = set(filter(_LATER_NAMES.fullmatch, os.listdir(folder)))
    return there and there - _ours(folder)


def name_taken(name: str) -> Message:
    """The warning for an output that is skipped."""
    cause = f"{name} was not written, since another file has that name"
    return Message("name-taken", cause, "move it", OTHER_FOLDER)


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
        listed = _listed(folder)
    except InputError:
        listed = set()
        if marked & {"labels.png", "labels.tif"}:
            listed.add(write.NAME)
    return marked | (names & {*listed, FAILURE})
