# SPDX-License-Identifier: BSD-3-Clause
"""The size of what a run will read, learnt before it is decoded."""

import math
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from lcv.errors import InputError
from lcv.reader import stack_files
from lcv.reader.files import open_file
from lcv.reader.formats.detect import DICOM, decode, identify
from lcv.reader.request import Request
from lcv.runs.settings import Settings


class Size(NamedTuple):
    """The spatial shape of an image, and its number of channels."""

    shape: tuple[int, ...]
    channels: int

    @property
    def pixels(self) -> int:
        """Pixels, or voxels."""
        return math.prod(self.shape)


class _Found(InputError):
    """Carries the size out of a decoder, which lets an InputError pass."""

    def __init__(self, size: Size) -> None:
        super().__init__()
        self.size = size


class _HeaderOnly(Request):
    """Stops a decoder at the point where it has the size checked."""

    def check_size(self, shape: Sequence[int], channels: int = 1) -> None:
        super().check_size(shape, channels)
        raise _Found(Size(tuple(map(int, shape)), int(channels)))


def image_size(path: Path, settings: Settings) -> Size | None:
    """None if the file cannot be read; reading it will give the reason."""
    try:
        size = (_of_stack if settings.stack else _of_file)(path, settings)
    except InputError:
        return None
    return size if settings.channel is None else Size(size.shape, 1)


def _of_stack(folder: Path, settings: Settings) -> Size:
    slices = stack_files(folder)
    if not slices:
        raise InputError("there is no slice")
    first = _of_file(slices[0], settings)
    if settings.page is not None:
        return Size(first.shape[-2:], first.channels)
    if len(slices) == 1:  # a series in one file
        return first
    return Size((len(slices), *first.shape), first.channels)


def _of_file(path: Path, settings: Settings) -> Size:
    with open_file(path) as file:
        # DICOM tells its depth late, and pydicom loads the whole file anyway.
        kind = Request if identify(file) == DICOM else _HeaderOnly
        request = kind(
            page=None if settings.stack else settings.page,
            frame=settings.frame,
            stack=settings.pages_are_slices,
            max_pixels=settings.max_pixels,
        )
        try:
            *shape, channels = decode(file, request).samples.shape
        except _Found as found:
            return found.size
    return Size(tuple(shape), channels)
