# SPDX-License-Identifier: BSD-3-Clause
"""A file as a mask or a label image: one stored value per pixel."""

import warnings
from dataclasses import dataclass, field, replace

import numpy as np

from lcv.core.messages import Message
from lcv.errors import SegmentationWarning
from lcv.reader import formats
from lcv.reader.file_axes import FileAxes, with_axes
from lcv.reader.files import FilePath, is_folder, naming
from lcv.reader.formats import folder
from lcv.reader.formats.paint import to_labels
from lcv.reader.geometry.affine import directions, is_placeholder, onto_grid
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
    like: ImageFile | None = None,
    max_pixels: int = MAX_PIXELS,
) -> LabelFile:
    """Read a mask or labels from a file or a folder of slices.

    The values are those stored, or the indices of a palette, however they
    are displayed. Colours are numbered by brightness, from a background of 0.

    Parameters
    ----------
    path, max_pixels
        As for `load_image`.
    like : ImageFile, optional
        If it is one page or time point of its file, the same is taken from a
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
    read = folder.read if is_folder(path) else formats.read
    request = Request(max_pixels=max_pixels, stored=True)
    if like is not None and like.part.pages > 1:
        request = _matching(request, read(path, replace(request, page=0)), like)
    mask = read(path, request)
    values, notes = to_labels(mask)
    if like is not None and _can_be_placed(mask, like):
        assert mask.affine is not None and like.affine is not None
        with naming("use", path):
            values, moves = onto_grid(
                values, mask.affine, like.shape, like.affine
            )
        notes += moves
    elif like is not None and like.affine is not None and mask.geometry:
        cause = (
            "it does not say where it lies, so its voxels are taken in the "
            "order of the image's"
        )
        notes.append(Message("mask-position", cause))
    values = own_array(values)
    if like is None and (cosines := directions(mask.affine)):
        values = with_axes(values, FileAxes(None, False, directions=cosines))
    return LabelFile(values, (*mask.notes, *notes))


def read_labels(
    path: FilePath,
    *,
    like: ImageFile | None = None,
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


def _matching(request: Request, mask: ImageFile, image: ImageFile) -> Request:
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


def _can_be_placed(mask: ImageFile, image: ImageFile) -> bool:
    """Whether both files say where they lie."""
    if mask.affine is None or image.affine is None:
        return False
    unit_steps = np.array_equal(image.affine[:3, :3], np.eye(3))
    return unit_steps or not is_placeholder(mask.affine)
