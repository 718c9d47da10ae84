# SPDX-License-Identifier: BSD-3-Clause
"""A file as a mask or a label image: one stored value per pixel."""

import math
import re
import warnings
from dataclasses import dataclass, field, replace

import numpy as np

from lcv.core.input_image import as_numbers, with_channel_axis
from lcv.core.messages import Message
from lcv.errors import SegmentationWarning
from lcv.reader import formats
from lcv.reader.file_axes import FileAxes, axes_of, with_axes
from lcv.reader.files import FilePath, is_folder, naming, open_file
from lcv.reader.formats import folder
from lcv.reader.formats.paint import to_labels
from lcv.reader.geometry import polygons
from lcv.reader.geometry.affine import is_placeholder, onto_grid, shifted
from lcv.reader.image import ImageFile, own_array
from lcv.reader.request import MAX_PIXELS, Request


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
        If it is one page or time point of its file, the same is taken from a
        mask that has as many. If both files say where they lie, in the
        patient or on a map, the mask is laid on its grid.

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
    image = _as_file(like)
    if text := _json(path):
        with naming("use", path):
            values, notes = polygons.draw(text, image.shape, image.georeference)
        return LabelFile(values, (*notes,))
    read = folder.read if is_folder(path) else formats.read
    request = Request(max_pixels=max_pixels, stored=True)
    if image.part.pages > 1:
        request = _matching(
            request, read(path, replace(request, page=0)), image
        )
    mask = read(path, request)
    values, notes = to_labels(mask)
    if affines := _affines(mask, image):
        with naming("use", path):
            values, moves = onto_grid(values, image.shape, *affines)
        notes += moves
    elif image.affine is not None and mask.geometry:
        cause = (
            "it does not say where it lies, so its voxels are taken in the "
            "order of the image's"
        )
        notes.append(Message("mask-position", cause))
    values = own_array(values)
    if like is None and mask.affine is not None:
        placed = ImageFile(values, None, geometry=mask.geometry)
        values = with_axes(values, placed.axes)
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


def _as_file(like: ImageFile | np.ndarray | None) -> ImageFile:
    """What is known of an image. Of a crop or a turn, that is its shape."""
    if like is None or isinstance(like, ImageFile):
        return like or ImageFile(np.empty(()), None)
    array = as_numbers(like, "like")
    axes = axes_of(array) or FileAxes()
    in_order = array.flags.c_contiguous
    if axes.file and in_order and array.shape == axes.file.pixels.shape:
        return axes.file
    return ImageFile(
        np.moveaxis(*with_channel_axis(array, axes.channel_axis), -1)
    )


def _json(path: FilePath) -> bytes:
    """The content of a file, if it is JSON."""
    if is_folder(path):
        return b""
    with open_file(path) as file:
        head = file.read(formats.HEAD_BYTES)
        return head + file.read() if re.match(formats.JSON, head) else b""


def _matching(request: Request, mask: ImageFile, image: ImageFile) -> Request:
    """The request for the part of a mask that goes with an image's."""
    has, wanted = mask.part, image.part
    if (has.frames, has.depth) == (wanted.frames, wanted.depth):
        request = replace(request, frame=wanted.frame)
    if wanted.z is None or _affines(mask, image):
        return request
    if has.pages == wanted.pages:
        page = wanted.frame * wanted.depth + wanted.z
        return replace(request, frame=None, page=page)
    if has.pages == wanted.depth:  # One volume for all the time points.
        return replace(request, page=wanted.z)
    return request


def _affines(mask: ImageFile, image: ImageFile) -> tuple[np.ndarray, ...]:
    """Those of both, if the mask is to be laid by its position."""
    if mask.georeference and image.georeference and image.part.pages == 1:
        return mask.georeference.affine, image.georeference.affine
    if mask.affine is None or image.affine is None:
        return ()
    ours = shifted(mask.affine, -(mask.part.z or 0))
    theirs = shifted(image.affine, -(image.part.z or 0))
    # A placeholder means something only on the same grid, or as a crop of it.
    depths = image.part.depth, math.prod(image.shape[:-2])
    fits = mask.shape[-2:] == image.shape[-2:] and mask.part.depth in depths
    compared = np.s_[:] if fits else np.s_[:3, :3]
    if is_placeholder(ours) and (ours != theirs)[compared].any():
        return ()
    return mask.affine, image.affine
