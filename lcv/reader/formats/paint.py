# SPDX-License-Identifier: BSD-3-Clause
"""Number the colours of a mask, as people paint or plot them."""

import numpy as np

from lcv.core.alpha import LUMA
from lcv.core.messages import Message
from lcv.reader.formats.samples import merge_grey
from lcv.reader.image import ImageFile

# Colour maps start within this fraction of black, or of white.
_NEAR = 0.07


def to_labels(image: ImageFile) -> tuple[np.ndarray, list[Message]]:
    """One value per pixel, 0 for the background; and notes on the choice."""
    samples = np.ma.filled(image.pixels, 0)
    if samples.dtype.kind == "f":  # NaN is outside, as no-data is.
        samples = np.where(np.isnan(samples), np.zeros(1, "f4"), samples)
    if samples.dtype == bool:
        samples = samples.astype(np.uint8)
    return _number_layer(samples) if image.alpha else _number(samples)


def _number_layer(samples: np.ndarray) -> tuple[np.ndarray, list[Message]]:
    """Transparent pixels are 0; if black is the only paint, it is 1."""
    colors, alpha = samples[..., :-1], samples[..., -1]
    if not alpha.any():
        # Either an untouched layer, or a picture whose alpha was never set.
        labels, notes = _number(colors)
        untouched = labels.min() == labels.max()
        return np.zeros_like(labels) if untouched else labels, notes
    # Relative to the strongest stroke, so that a translucent brush counts
    # and the faint rim of a soft one does not.
    painted = alpha > alpha.max() / 2
    if painted.all():
        return _number(colors)
    labels, notes = _number(np.where(painted[..., None], colors, 0))
    return labels if labels.any() else painted.astype(np.uint8), notes


def _number(colors: np.ndarray) -> tuple[np.ndarray, list[Message]]:
    """Greys as they are; other colours from 1, darkest first."""
    colors = merge_grey(colors)
    if colors.shape[-1] == 1:
        return colors[..., 0], []
    palette, codes = _distinct(colors)
    light = palette @ LUMA if palette.shape[1] == 3 else palette.sum(axis=1)
    order = np.argsort(light, kind="stable")
    background = _background(palette, order)
    notes = []
    if background is not None and palette[background].any():
        color = tuple(palette[background].tolist())
        cause = f"it has no black, so the colour {color} is taken as 0"
        cure = "save it in grey if that is wrong"
        notes.append(Message("mask-values", cause, cure))
    order = order[order != background]
    numbers = np.zeros(len(palette), np.min_scalar_type(len(order)))
    numbers[order] = np.arange(1, len(order) + 1)
    return numbers[codes].reshape(colors.shape[:-1]), notes


def _distinct(colors: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The (N, C) distinct colours, and each pixel's index among them."""
    rows = colors.reshape(-1, colors.shape[-1])
    # One integer per colour, built a channel at a time: sorting whole rows
    # is many times slower.
    codes = np.zeros(len(rows), np.int64)
    for channel in rows.T:
        values, ranks = np.unique(channel, return_inverse=True)
        _, first, codes = np.unique(
            codes * len(values) + ranks, return_index=True, return_inverse=True
        )
    return rows[first], codes


def _background(palette: np.ndarray, order: np.ndarray) -> int | None:
    """The colour that means 0: black, else white, else the darkest."""
    if len(palette) == 1:
        return None
    (black,) = np.nonzero(~palette.any(axis=1))
    if len(black):
        return int(black[0])
    darkest, brightest = int(order[0]), int(order[-1])
    white = np.iinfo(palette.dtype).max if palette.dtype.kind in "iu" else 1
    nearly_black = palette[darkest].max() <= _NEAR * white
    nearly_white = palette[brightest].min() >= (1 - _NEAR) * white
    return brightest if nearly_white and not nearly_black else darkest
