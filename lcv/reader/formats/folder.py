# SPDX-License-Identifier: BSD-3-Clause
"""A folder of numbered slices, or a DICOM series, as one volume."""

import hashlib
import re
from collections import Counter
from dataclasses import replace
from itertools import pairwise
from pathlib import Path

import numpy as np

from lcv.core.messages import Flag, Message
from lcv.errors import InputError
from lcv.reader import files, formats
from lcv.reader.files import FilePath
from lcv.reader.geometry.slices import Layout, arrange, not_a_volume
from lcv.reader.image import Header, ImageFile, noted
from lcv.reader.request import Request

_OWN_FOLDER = "keep only the slices of one volume in the folder"
_NAME_FOLDER = "name the folder that holds the slices"
_NAME_FILE = "name that file without ", Flag("stack")


def stack_files(folder: FilePath) -> list[Path]:
    """The images directly inside a folder, in natural order.

    Parameters
    ----------
    folder : str or path

    Raises
    ------
    InputError
        If it is no folder, or cannot be listed.

    Examples
    --------
    >>> import tempfile
    >>> stack_files(tempfile.mkdtemp())
    []
    """
    return list(filter(formats.looks_like_image, _visible_files(folder)))


def file_checksum(path: FilePath) -> str:
    """The SHA-256 of a file, or of the checksums of a folder's slices.

    Parameters
    ----------
    path : str or path
        An .nhdr or .mhd header counts together with its file of pixels.

    Raises
    ------
    InputError
        If it cannot be read.

    Examples
    --------
    >>> Path("empty").touch()
    >>> file_checksum("empty")[:8]
    'e3b0c442'
    """
    if files.is_folder(path):
        listed = "".join(map(file_checksum, stack_files(path)))
        return hashlib.sha256(listed.encode()).hexdigest()
    with files.open_file(path) as file:
        if not (detached := files.data_file(file)):
            return files.checksum(file)
        with open(detached, "rb") as pixels:
            return files.checksum(file, pixels)


def header(folder: FilePath, request: Request) -> Header:
    """The size of the volume in a folder, if its slices are like the first."""
    paths = _slices(folder)
    with files.naming("stack", folder):
        if len(paths) == 1:
            return formats.header(paths[0], request)
        part = request.choose_part(depth=len(paths))
        first = formats.header(paths[0], _one_slice(request))
        shape = (len(paths), *first.shape) if part.z is None else first.shape
        request.check_size(shape, first.channels)
    return Header(shape, first.channels, part)


def read(folder: FilePath, request: Request) -> ImageFile:
    """Read the volume in a folder, or the one slice that is asked for."""
    paths = _slices(folder)
    with files.naming("stack", folder):
        if len(paths) == 1:  # A series may be one file of many frames.
            if (image := formats.read(paths[0], request)).part.depth == 1:
                cause = "it holds only one slice"
                raise not_a_volume(cause, "add the others", _NAME_FILE)
            return image
        layout = _arrange(paths)
        paths = [paths[i] for i in layout.order]
        part = request.choose_part(depth=len(paths))
        if part.z is None:
            image = _join(paths, layout, request)
        else:
            image = _read_slice(paths[part.z], request)
    if others := len(_visible_files(folder)) - len(paths):
        cause = "files in the folder that are no images are passed over"
        image = noted(image, Message("part-chosen", f"{cause} ({others})"))
    return replace(image, part=part)


def _visible_files(folder: FilePath) -> list[Path]:
    with files.naming("stack", folder):
        if Path(folder).is_file():
            raise InputError("it is a file", _NAME_FOLDER, code="no-file")
        paths = list(Path(folder).iterdir())
    kept = [p for p in paths if not (p.name.startswith(".") or p.is_dir())]
    return sorted(kept, key=files.natural_key)


def _slices(folder: FilePath) -> list[Path]:
    if paths := stack_files(folder):
        return paths
    with files.naming("stack", folder):
        raise not_a_volume("there is no image directly inside it", _NAME_FOLDER)


def _arrange(paths: list[Path]) -> Layout:
    places = [place for path in paths if (place := formats.dicom_slice(path))]
    if 0 < len(places) < len(paths):
        raise not_a_volume("it mixes DICOM with other images", _OWN_FOLDER)
    return arrange(places) if places else _by_name(paths)


def _by_name(paths: list[Path]) -> Layout:
    """Order files whose names differ by a number that counts the slices."""
    stems = [files.file_stem(path).casefold() for path in paths]
    patterns = [tuple(re.split(r"[0-9]+", stem)) for stem in stems]
    usual, _ = Counter(patterns).most_common(1)[0]
    example = paths[patterns.index(usual)].name
    for path, pattern in zip(paths, patterns, strict=True):
        if pattern != usual:
            raise not_a_volume(
                f"{path.name!r} is not numbered like {example!r}",
                f"{_OWN_FOLDER}, named alike but for a number",
            )
    rows = (map(int, re.findall(r"[0-9]+", stem)) for stem in stems)
    fields = zip(*rows, strict=True)
    counters = [field for field in fields if len(set(field)) == len(paths)]
    if not counters:
        raise not_a_volume(
            f"no number in names like {example!r} is different for each "
            "file, so they may be several channels, times or copies",
            _OWN_FOLDER,
        )
    # Beside the slice's number a name may hold a time of day.
    numbers = min(counters, key=lambda field: max(field) - min(field))
    order = sorted(range(len(paths)), key=numbers.__getitem__)
    step = min(numbers[j] - numbers[i] for i, j in pairwise(order))
    for i, j in pairwise(order):
        if numbers[j] - numbers[i] != step:
            raise not_a_volume(
                f"slices are missing between {paths[i].name!r} and "
                f"{paths[j].name!r}",
                "add them",
                "renumber the files",
            )
    cause = f"the slices are numbered in steps of {step}"
    note = Message("slice-order", cause, "check for missing ones")
    return Layout(order, notes=(note,) if step > 1 else ())


def _one_slice(request: Request) -> Request:
    return replace(request, page=0, frame=None, in_folder=True)


def _read_slice(path: Path, request: Request) -> ImageFile:
    image = formats.read(path, _one_slice(request))
    if (pages := image.part.pages) > 1:
        cause = f"{path.name!r} has {pages} pages, and a slice has one"
        raise not_a_volume(cause, _NAME_FILE, _OWN_FOLDER)
    return image


def _join(paths: list[Path], layout: Layout, request: Request) -> ImageFile:
    slices = [first := _read_slice(paths[0], request)]
    request.check_size((len(paths), *first.shape), first.pixels.shape[-1])
    # Each DICOM slice has its own scaling, and the type that fits it.
    typed = layout.calibration is None
    wanted = _describe(first, typed)
    for path in paths[1:]:
        slices.append(_read_slice(path, request))
        if (found := _describe(slices[-1], typed)) != wanted:
            raise not_a_volume(
                f"{path.name!r} is {found}, but {paths[0].name!r} is {wanted}",
                _OWN_FOLDER,
            )
    calibration = layout.calibration
    if calibration is None and first.calibration:
        calibration = first.calibration.with_depth()
    pixels = [image.pixels for image in slices]
    notes = [note for image in slices for note in image.notes]
    return replace(
        first,
        pixels=(np.ma if any(map(np.ma.isMA, pixels)) else np).stack(pixels),
        calibration=calibration,
        geometry=layout.geometry,
        notes=tuple(dict.fromkeys((*layout.notes, *notes))),
    )


def _describe(image: ImageFile, typed: bool) -> str:
    """All that the slices of one volume have in common."""
    height, width, channels = image.pixels.shape
    words = f"{width} x {height} x {channels}"
    if typed:
        words += f" of {image.pixels.dtype.name}"
    if typed and image.spacing:
        y, x = image.spacing
        words += f" with pixels of {x:.4g} x {y:.4g}"
    return words
