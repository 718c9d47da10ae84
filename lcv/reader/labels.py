# SPDX-License-Identifier: BSD-3-Clause
"""A file as a mask or a label image: one stored value per pixel."""

import os
import warnings
from dataclasses import dataclass, field, replace

import numpy as np

from lcv.errors import InputError, SegmentationWarning
from lcv.reader.file_axes import FileAxes, Source, with_axes
from lcv.reader.files import FilePath, open_file
from lcv.reader.folders import decode_folder
from lcv.reader.formats.detect import decode
from lcv.reader.geometry.affine import directions, is_stand_in, onto_grid
from lcv.reader.image import ImageFile
from lcv.reader.paint import to_labels
from lcv.reader.raster import Raster, own_array
from lcv.reader.request import MAX_PIXELS, Request


@dataclass(frozen=True, eq=False)
class LabelFile:
    """An (H, W) or (Z, H, W) array, and the choices made in reading it."""

    values: np.ndarray = field(repr=False)
    notes: tuple[str, ...]


def load_labels(
    path: FilePath,
    *,
    like: ImageFile | None = None,
    max_pixels: int = MAX_PIXELS,
) -> LabelFile:
    """Read a mask or labels from a file or a folder of slices.

    The values are those stored, or the indices of a palette, however they
    are displayed. Colours are numbered by brightness, from a background of 0.

    If ``like`` is one page or time point of its file, the same is taken from
    a mask that has as many. If both files say where they lie in the patient,
    the mask is laid on the grid of ``like``.
    """
    request = Request(max_pixels=max_pixels, stored=True)
    if like is not None and like.part.pages > 1:
        first_page = _decode(path, replace(request, page=0))
        request = _matching(request, first_page, like)
    raster = _decode(path, request)
    values, notes = to_labels(raster)
    if like is not None and _can_be_placed(raster, like):
        assert raster.affine is not None and like.affine is not None
        try:
            values, placing = onto_grid(
                values, raster.affine, like.shape, like.affine
            )
        except InputError as error:
            name = os.fsdecode(path)
            raise InputError(f"cannot use {name!r}: {error}") from None
        notes += placing
    elif like is not None and like.affine is not None and raster.geometry:
        notes.append(
            "it does not say where it lies, so its voxels are taken in the "
            "order of the image's"
        )
    values = own_array(values)
    if like is None and (cosines := directions(raster.affine)):
        source = Source(directions=cosines)
        values = with_axes(values, FileAxes(None, False, None, source=source))
    return LabelFile(values, tuple(raster.notes + notes))


def read_labels(
    path: FilePath,
    *,
    like: ImageFile | None = None,
    max_pixels: int = MAX_PIXELS,
) -> np.ndarray:
    """Read a mask or a start: its stored values, however they are displayed.

    `load_labels` describes the options. Its notes are raised as warnings.
    """
    labels = load_labels(path, like=like, max_pixels=max_pixels)
    for note in labels.notes:
        warnings.warn(note, SegmentationWarning, stacklevel=2)
    return labels.values


def _decode(path: FilePath, request: Request) -> Raster:
    if isinstance(path, str | os.PathLike) and os.path.isdir(path):
        return decode_folder(path, request)
    with open_file(path) as file:
        return decode(file, request)


def _matching(request: Request, mask: Raster, image: ImageFile) -> Request:
    """The request for the part of a mask that goes with an image's."""
    has, wanted = mask.part, image.part
    if (has.frames, has.depth) == (wanted.frames, wanted.depth):
        request = replace(request, frame=wanted.frame)
    if wanted.z is None or _can_be_placed(mask, image):
        return request
    if has.pages == wanted.pages:
        page = wanted.frame * wanted.depth + wanted.z
        return replace(request, frame=None, page=page)
    if has.pages == wanted.depth:  # One volume for all the time points.
        return replace(request, page=wanted.z)
    return request


def _can_be_placed(mask: Raster, image: ImageFile) -> bool:
    """Whether both files say where they lie."""
    if mask.affine is None or image.affine is None:
        return False
    unit_steps = np.array_equal(image.affine[:3, :3], np.eye(3))
    return unit_steps or not is_stand_in(mask.affine)
