# SPDX-License-Identifier: BSD-3-Clause
"""A file as a mask or a label image: one stored value per pixel."""

import math
import re
import sys
import warnings
from dataclasses import dataclass, field, replace

import numpy as np

from lcv.core.input_image import as_numbers, with_channel_axis
from lcv.core.messages import Message, Option
from lcv.errors import InputError, SegmentationWarning
from lcv.reader import formats
from lcv.reader.file_axes import FileAxes, Place, axes_of, with_axes
from lcv.reader.files import FilePath, is_folder, naming, open_file
from lcv.reader.formats import folder
from lcv.reader.formats.paint import to_labels
from lcv.reader.geometry import polygons
from lcv.reader.geometry.affine import (
    directions,
    is_placeholder,
    onto_grid,
    shifted,
    steps_of,
)
from lcv.reader.image import ImageFile, own_array
from lcv.reader.request import MAX_PIXELS, Part, Request


@dataclass(frozen=True, eq=False)
class LabelFile:
    """An (H, W) or (Z, H, W) array, and the choices made in reading it."""

    values: np.ndarray = field(repr=False)
    notes: tuple[Message, ...]


def load_labels(
    path: FilePath,
    *,
    like: ImageFile | np.ndarray | None = None,
    max_pixels: int = MAX_PIXELS,
) -> LabelFile:
    """Read a mask or labels from a file or a folder of slices.

    The values are those stored, or the indices of a palette, however they
    are displayed. Colours are numbered by brightness, from a background of 0.
    NaN is 0. GeoJSON polygons give 1 inside them, and need ``like``.

    Parameters
    ----------
    path, max_pixels
        As for `load_image`.
    like : ImageFile or array, optional
        If it is one page or other part of its file, the same is taken from a
        mask that has as many. If both files say where they lie in the
        patient, the mask is laid on its grid.

    Raises
    ------
    InputError
        As `load_image` does, and for a mask that is off the grid of ``like``.

    Examples
    --------
    >>> np.save("red.npy", np.uint8([[[0, 0, 0], [255, 0, 0]]]))
    >>> load_labels("red.npy").values.tolist()
    [[0, 1]]
    """
    place = None if like is None else _place(like)
    if not is_folder(path) and (drawn := _drawn(path, place)):
        return drawn
    read = folder.read if is_folder(path) else formats.read
    request = Request(max_pixels=max_pixels, stored=True)
    mask = None
    if place and place.part.is_one_of_several:
        request = _same_series(path, request, place.part)
        mask = read(path, replace(request, page=0))
        request = _matching(request, mask, place)
    mask, first = read(path, request), mask
    values, notes = to_labels(mask)
    if place and _is_placed(first or mask, place):
        assert mask.affine is not None and place.affine is not None
        with naming("use", path):
            values, moves = onto_grid(
                values, mask.affine, place.shape, place.affine
            )
        notes += moves
    elif place and place.affine is not None and mask.geometry:
        cause = (
            "it does not say where it lies, so its voxels are taken in the "
            "order of the image's"
        )
        notes.append(Message("mask-position", cause))
    elif place and _is_elsewhere(mask, place):
        cause = "it lies elsewhere on the map, but is laid pixel on pixel"
        cure = "resample it to the image's grid, as gdalwarp does"
        notes.append(Message("mask-position", cause, cure))
    values = own_array(values)
    if like is None and (cosines := directions(mask.affine)):
        values = with_axes(values, FileAxes(None, False, directions=cosines))
    return LabelFile(values, (*mask.notes, *notes))


def read_labels(
    path: FilePath,
    *,
    like: ImageFile | np.ndarray | None = None,
    max_pixels: int = MAX_PIXELS,
) -> np.ndarray:
    """Read a mask or a start: its stored values, however they are displayed.

    Parameters
    ----------
    path, like, max_pixels
        As for `load_labels`, whose notes are raised here as warnings.

    Returns
    -------
    array of shape (H, W) or (Z, H, W)

    Raises
    ------
    InputError
        As `load_labels` does.

    Examples
    --------
    >>> np.save("mask.npy", np.eye(2, dtype=bool))
    >>> read_labels("mask.npy").tolist()
    [[1, 0], [0, 1]]
    """
    labels = load_labels(path, like=like, max_pixels=max_pixels)
    for note in labels.notes:
        warnings.warn(SegmentationWarning(note), stacklevel=2)
    return labels.values


def _place(like: ImageFile | np.ndarray) -> Place:
    """Where an image lies. Of a crop or a turned view, only its shape."""
    if isinstance(like, ImageFile):
        like = with_axes(like.pixels, like.axes)
    array = as_numbers(like, "like")
    axes = axes_of(array) or FileAxes()
    if axes.place and min(array.strides) >= 0:
        return axes.place
    array, axis = with_channel_axis(array, axes.channel_axis)
    return Place(np.moveaxis(array, axis, 0).shape[1:])


def _drawn(path: FilePath, place: Place | None) -> LabelFile | None:
    """The polygons of a file, or None if it is not JSON."""
    with open_file(path) as file:
        if not re.match(formats.JSON, head := file.read(formats.HEAD_BYTES)):
            return None
        if place is None or len(place.shape) != 2:
            cause = "polygons need a flat image to lie on"
            cures = ("name it with ", Option("like")), "choose one slice"
            raise InputError(cause, *cures, code="mask-mismatch")
        text = head + file.read()
        values, notes = polygons.draw(text, place.shape, place.georeference)
    return LabelFile(values, tuple(notes))


def _same_series(path: FilePath, request: Request, wanted: Part) -> Request:
    """The image's position and level, in a mask that has as many."""
    for name in "position", "level":
        if (count := getattr(wanted, f"{name}s")) > 1 and not is_folder(path):
            unlimited = replace(request, page=0, max_pixels=sys.maxsize)
            if (
                getattr(formats.header(path, unlimited).part, f"{name}s")
                == count
            ):
                request = replace(request, **{name: getattr(wanted, name)})
    return request


def _matching(request: Request, mask: ImageFile, image: Place) -> Request:
    """The request for the part of a mask that goes with an image's."""
    has, wanted = mask.part, image.part
    if (has.frames, has.depth) == (wanted.frames, wanted.depth):
        request = replace(request, frame=wanted.frame)
    if wanted.z is None or _is_placed(mask, image):
        return request
    if has.pages == wanted.pages:
        page = wanted.frame * wanted.depth + wanted.z
        return replace(request, frame=None, page=page)
    if has.pages == wanted.depth:  # One volume for all the time points.
        return replace(request, page=wanted.z)
    return request


def _is_placed(mask: ImageFile, image: Place) -> bool:
    """Whether a mask, from its first slice on, goes by its position.

    A placeholder says nothing if the shape fits, or if the image's voxels
    are of another size.
    """
    if mask.affine is None or image.affine is None:
        return False
    if not is_placeholder(mask.affine):
        return True
    whole = shifted(image.affine, -(image.part.z or 0))
    fits = mask.shape[-2:] == image.shape[-2:]
    fits &= mask.part.depth in (image.part.depth, math.prod(image.shape[:-2]))
    unit_steps = np.allclose(steps_of(whole[:3, :3]), 1)
    return np.array_equal(whole, mask.affine) or (unit_steps and not fits)


def _is_elsewhere(mask: ImageFile, image: Place) -> bool:
    """Whether two GeoTIFFs cover different ground."""
    ours, theirs = (
        x.georeference and x.georeference.transform for x in (mask, image)
    )
    if ours is None or theirs is None:
        return False
    corners = [[0, image.shape[-1]], [0, image.shape[-2]], [1, 1]]
    return not np.allclose(
        np.linalg.solve(ours, theirs @ corners), corners, atol=0.5
    )
