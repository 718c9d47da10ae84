# SPDX-License-Identifier: BSD-3-Clause
"""A file as a mask or a label image: one value per pixel."""

import warnings

import numpy as np

from lcv.core.alpha import LUMA
from lcv.errors import SegmentationWarning
from lcv.reader.formats import FilePath, decode, open_file
from lcv.reader.image import own_array
from lcv.reader.raster import merge_grey
from lcv.reader.request import MAX_PIXELS, Request


def read_labels(path: FilePath, *, max_pixels: int = MAX_PIXELS) -> np.ndarray:
    """Read a mask or labels, as an array of shape (H, W) or (Z, H, W).

    Grey values are returned as they are. In a colour file black is 0, and
    the other colours are numbered from 1, darkest first. Transparent pixels
    are 0; if black is the only paint on a transparent layer, it is 1.
    """
    request = Request(max_pixels=max_pixels)
    with open_file(path) as file:
        raster = decode(file, request)
        samples = raster.samples
        if samples.dtype == bool:
            samples = samples.astype(np.uint8)
        labels = _number_paint(samples) if raster.alpha else _number(samples)
    for note in raster.notes:
        warnings.warn(note, SegmentationWarning, stacklevel=2)
    return own_array(labels)


def _number_paint(samples: np.ndarray) -> np.ndarray:
    colours, alpha = samples[..., :-1], samples[..., -1]
    if not alpha.any():
        # Either an untouched layer, or a picture whose alpha was never set.
        labels = _number(colours)
        return labels if labels.min() < labels.max() else np.zeros_like(labels)
    # Relative to the strongest stroke, so that a translucent brush counts
    # and the faint rim of a soft one does not.
    painted = alpha > alpha.max() / 2
    if painted.all():
        return _number(colours)
    labels = _number(np.where(painted[..., None], colours, 0))
    return labels if labels.any() else painted.astype(np.uint8)


def _number(colours: np.ndarray) -> np.ndarray:
    colours = merge_grey(colours)
    if colours.shape[-1] == 1:
        return colours[..., 0]
    rows = colours.reshape(-1, colours.shape[-1])
    # One integer per colour, built a channel at a time: sorting whole rows
    # is many times slower.
    codes = np.zeros(len(rows), np.int64)
    for channel in rows.T:
        values, ranks = np.unique(channel, return_inverse=True)
        _, first, codes = np.unique(
            codes * len(values) + ranks, return_index=True, return_inverse=True
        )
    palette = rows[first]
    light = palette @ LUMA if palette.shape[1] == 3 else palette.sum(axis=1)
    order = np.argsort(light, kind="stable")
    order = order[palette[order].any(axis=1)]
    numbers = np.zeros(len(palette), np.min_scalar_type(len(order)))
    numbers[order] = np.arange(1, len(order) + 1)
    return numbers[codes].reshape(colours.shape[:-1])
