# SPDX-License-Identifier: BSD-3-Clause
"""A folder of numbered slices, or a DICOM series, as one volume."""

import hashlib
import os
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from itertools import pairwise
from pathlib import Path

import numpy as np

from lcv.errors import InputError
from lcv.reader.files import (
    FilePath,
    checksum,
    file_stem,
    natural_key,
    open_file,
    split_numbers,
)
from lcv.reader.formats.detect import (
    DICOM,
    decode,
    decoding,
    identify,
    looks_like_image,
)
from lcv.reader.geometry.slices import Layout, arrange
from lcv.reader.raster import Raster
from lcv.reader.request import Request

_OWN_FOLDER = "keep only the slices of one volume in the folder"


def stack_files(folder: FilePath) -> list[Path]:
    """The images directly inside a folder, in natural order."""
    return [path for path in _visible_files(folder) if looks_like_image(path)]


def file_checksum(path: FilePath) -> str:
    """The SHA-256 of a file, or of the checksums of a folder's slices."""
    if isinstance(path, str | os.PathLike) and os.path.isdir(path):
        listed = "".join(map(file_checksum, stack_files(path)))
        return hashlib.sha256(listed.encode()).hexdigest()
    with open_file(path) as file:
        return checksum(file)


def decode_folder(folder: FilePath, request: Request) -> Raster:
    """Read the volume in a folder, or the one slice that is asked for."""
    paths = stack_files(folder)
    with _naming(folder):
        if not paths:
            raise InputError(
                "there is no image directly inside it; name the folder that "
                "holds the slices"
            )
        if len(paths) == 1:
            return _only_file(paths[0], request)
        layout = _arrange(paths)
        paths = [paths[i] for i in layout.order]
        part = request.choose_part(depth=len(paths))
        if part.z is None:
            raster = _join(paths, layout, request)
        else:
            raster = _read_slice(paths[part.z], request)
    raster.part = part
    if others := len(_visible_files(folder)) - len(paths):
        raster.notes.append(
            f"files in the folder that are no images are passed over ({others})"
        )
    return raster


def _visible_files(folder: FilePath) -> list[Path]:
    with _naming(folder):
        try:
            paths = list(Path(folder).iterdir())
        except NotADirectoryError:
            raise InputError(
                "it is a file; name the folder that holds the slices"
            ) from None
        except OSError as error:
            raise InputError(
                f"{error.strerror}; check the path and its permissions"
            ) from error
    files = [p for p in paths if not (p.name.startswith(".") or p.is_dir())]
    return sorted(files, key=natural_key)


@contextmanager
def _naming(folder: FilePath) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise InputError(
            f"cannot stack {os.fsdecode(folder)!r}: {error}"
        ) from None


def _only_file(path: Path, request: Request) -> Raster:
    """A series may be exported as one file of many frames."""
    with open_file(path) as file:
        raster = decode(file, request)
    if raster.part.depth == 1:
        raise InputError(
            "it holds only one slice; add the others, or name that file "
            "without --stack"
        )
    return raster


def _arrange(paths: list[Path]) -> Layout:
    planes = []
    for path in paths:
        with open_file(path) as file:
            if identify(file) == DICOM:
                with decoding(file) as dicom:
                    planes.append(dicom.describe_slice(file))
    if not planes:
        return _by_name(paths)
    if len(planes) < len(paths):
        raise InputError(f"it mixes DICOM with other images; {_OWN_FOLDER}")
    return arrange(planes)


def _by_name(paths: list[Path]) -> Layout:
    """Order files whose names differ by a number that counts the slices."""
    names = [split_numbers(file_stem(path)) for path in paths]
    patterns = [tuple(words) for words, _ in names]
    usual, _ = Counter(patterns).most_common(1)[0]
    example = paths[patterns.index(usual)].name
    for path, pattern in zip(paths, patterns, strict=True):
        if pattern != usual:
            raise InputError(
                f"{path.name!r} is not numbered like {example!r}; "
                f"{_OWN_FOLDER}, named alike but for a number"
            )
    fields = zip(*(numbers for _, numbers in names), strict=True)
    counters = [field for field in fields if len(set(field)) == len(paths)]
    if not counters:
        raise InputError(
            f"no number in names like {example!r} is different for each "
            "file, so they may be several channels, times or copies; "
            f"{_OWN_FOLDER}"
        )
    # Beside the slice's number a name may hold a time of day.
    numbers = min(counters, key=lambda field: max(field) - min(field))
    order = sorted(range(len(paths)), key=numbers.__getitem__)
    step = min(numbers[j] - numbers[i] for i, j in pairwise(order))
    for i, j in pairwise(order):
        if numbers[j] - numbers[i] != step:
            raise InputError(
                f"slices are missing between {paths[i].name!r} and "
                f"{paths[j].name!r}; add them, or renumber the files"
            )
    note = f"the slices are numbered in steps of {step}; check for missing ones"
    return Layout(order, notes=[note] if step > 1 else [])


def _read_slice(path: Path, request: Request) -> Raster:
    with open_file(path) as file:
        one = replace(request, page=0, frame=None, in_folder=True)
        raster = decode(file, one)
    if raster.part.pages > 1:
        raise InputError(
            f"{path.name!r} has {raster.part.pages} pages, and a slice has "
            f"one; name that file without --stack, or {_OWN_FOLDER}"
        )
    return raster


def _join(paths: list[Path], layout: Layout, request: Request) -> Raster:
    first = _read_slice(paths[0], request)
    *plane, channels = first.samples.shape
    request.check_size((len(paths), *plane), channels)
    slices = [first]
    for path in paths[1:]:
        slices.append(_read_slice(path, request))
        # Each DICOM slice has its own scaling, and the type that fits it.
        ours, theirs = (
            _describe(raster, typed=layout.calibration is None)
            for raster in (slices[-1], first)
        )
        if ours != theirs:
            raise InputError(
                f"{path.name!r} is {ours}, but {paths[0].name!r} is "
                f"{theirs}; {_OWN_FOLDER}"
            )
    calibration = layout.calibration
    if calibration is None and first.calibration:
        calibration = first.calibration.with_depth()
    notes = [note for raster in slices for note in raster.notes]
    return replace(
        first,
        samples=np.stack([raster.samples for raster in slices]),
        missing=_join_missing(slices),
        calibration=calibration,
        geometry=layout.geometry,
        notes=list(dict.fromkeys(layout.notes + notes)),
    )


def _describe(raster: Raster, typed: bool) -> str:
    """All that the slices of one volume have in common."""
    height, width, channels = raster.samples.shape
    words = f"{width} x {height} x {channels}"
    if typed:
        words += f" of {raster.samples.dtype.name}"
    if typed and raster.calibration:
        y, x = raster.calibration.spacing
        words += f" with pixels of {x:.4g} x {y:.4g}"
    return words


def _join_missing(slices: list[Raster]) -> np.ndarray | None:
    if all(raster.missing is None for raster in slices):
        return None
    channels = max(x.missing.shape[-1] for x in slices if x.missing is not None)
    shape = (len(slices), *slices[0].samples.shape[:-1], channels)
    missing = np.zeros(shape, bool)
    for plane, raster in zip(missing, slices, strict=True):
        if raster.missing is not None:
            plane[...] = raster.missing
    return missing
