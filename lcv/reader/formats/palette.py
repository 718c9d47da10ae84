# SPDX-License-Identifier: BSD-3-Clause
"""Tell a palette of colours from a look-up table that only displays data."""

from dataclasses import replace

import numpy as np

from lcv.core.messages import Message
from lcv.reader.formats import DamagedError
from lcv.reader.formats.samples import merge_grey
from lcv.reader.image import ImageFile

# A ramp has at least this many colours, and nine in ten of its second
# differences are no more than rounding. A picture's palette has no such order.
_RAMP_COLORS = 128
_RAMP_BEND = 2.5 / 255
_RAMP_STRAIGHT = 0.9
# Neighbours in a quantised picture have like colours and unlike indices.
_ROUGHER = 2
_SAMPLE_ROWS = 256
_LOOK_UP_TABLE = Message(
    "display-values",
    "its palette is a display look-up table, so the stored intensities are "
    "used",
    "save it as RGB to segment the colours",
)


def from_palette(
    indices: np.ndarray,
    palette: np.ndarray,
    alpha: np.ndarray | None,
    stored: bool,
    measured: bool = False,
) -> ImageFile:
    """The colours that indices stand for, or the indices if they are data.

    ``palette`` is (N, 3). ``stored`` asks for the indices. ``measured`` says
    that scientific software wrote the file.
    """
    if indices.min() < 0 or indices.max() >= len(palette):
        raise DamagedError("a pixel lies outside the palette")
    if stored:
        return ImageFile(_stored_indices(indices, alpha)[..., None])
    pixels = merge_grey(palette[indices])
    rgb = pixels.shape[-1] == 3
    if (rgb and is_ramp(palette)) or (
        measured and _only_displays(indices, palette, rgb)
    ):
        image = ImageFile(indices[..., None], notes=(_LOOK_UP_TABLE,))
    else:
        reordered = not (rgb or _greys_rise(indices, palette))
        image = ImageFile(pixels, rgb=rgb, reordered=reordered)
    if alpha is None:
        return image
    pixels = np.concatenate([image.pixels, alpha[..., None]], axis=-1)
    return replace(image, pixels=pixels, alpha=True)


def _greys_rise(indices: np.ndarray, palette: np.ndarray) -> bool:
    """Whether each index in use is shown brighter than the one before."""
    used = np.zeros(len(palette), bool)
    used[indices] = True
    greys = palette[used, 0]
    return bool((greys[1:] > greys[:-1]).all())


def is_ramp(palette: np.ndarray) -> bool:
    """Whether the colours of a palette follow a smooth path."""
    if len(np.unique(palette, axis=0)) < _RAMP_COLORS:
        return False
    levels = palette / np.iinfo(palette.dtype).max
    bends = np.abs(np.diff(levels, n=2, axis=0)).max(axis=1)
    return bool(np.mean(bends <= _RAMP_BEND) >= _RAMP_STRAIGHT)


def _only_displays(
    indices: np.ndarray, palette: np.ndarray, in_color: bool
) -> bool:
    """Whether the palette of a scientific file hides measured values."""
    rows = indices.reshape(-1, indices.shape[-1])
    rows = rows[:: 1 + len(rows) // _SAMPLE_ROWS]
    colors = palette[rows]
    if not in_color:
        # A plain ramp of greys, rising or falling, loses nothing.
        steps = np.diff(palette[:, 0].astype(int))
        if (steps > 0).all() or (steps < 0).all():
            return False
        if np.array_equal(colors[..., 0], rows):
            return False
    # ImageJ's "8-bit Color" is a photograph with a true palette.
    return _roughness(rows[..., None]) <= _ROUGHER * _roughness(colors)


def _roughness(rows: np.ndarray) -> float:
    """The variation between neighbours in (N, W, C), over that of all."""
    values = rows.astype(float)
    spread = values.var(axis=(0, 1)).sum()
    steps = np.diff(values, axis=1)
    if spread == 0 or steps.size == 0:
        return 0.0
    return float(np.mean(steps**2, axis=(0, 1)).sum() / spread)


def _stored_indices(
    indices: np.ndarray, alpha: np.ndarray | None
) -> np.ndarray:
    """The indices of a mask, in which a transparent entry is 0."""
    if alpha is None or alpha.min() == alpha.max():
        return indices
    painted = alpha > alpha.max() / 2
    labels = indices.astype(np.uint16)
    if not labels[painted].all():  # Index 0 is paint, so make room.
        labels += 1
    return np.where(painted, labels, 0)
