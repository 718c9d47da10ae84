# SPDX-License-Identifier: BSD-3-Clause
"""A volume as one picture: its three middle slices, in true proportion."""

from collections.abc import Sequence

import numpy as np

_GAP = 4  # pixels between two slices
_LONGEST = 2048  # pixels to which an axis may be stretched


class MiddleSlices:
    """Lays out XY, ZY and ZX in a row, equally tall. Images pass through."""

    def __init__(
        self, shape: tuple[int, ...], spacing: Sequence[float] | None
    ) -> None:
        #: For each pixel of the picture, its voxel's flat index; -1 in a gap.
        self._index: np.ndarray | None = None
        if len(shape) == 2:
            return
        D, H, W = drawn = _drawn_shape(shape, spacing or (1.0, 1.0, 1.0))
        z, y, x = map(_nearest_voxels, shape, drawn)
        k, j, i = (n // 2 for n in shape)
        # ZX has x downward, and is scaled to the height of the others.
        down = _nearest_voxels(shape[2], H)[:, None]
        across = np.clip(round(D * H / W), 1, max(_LONGEST, D))
        ZX = _nearest_voxels(shape[0], across), j, down
        views = (k, y[:, None], x), (z, y[:, None], i), ZX
        left, middle, right = (np.ravel_multi_index(v, shape) for v in views)
        gap = np.full((H, _GAP), -1)
        self._index = np.hstack([left, gap, middle, gap, right])

    def __call__(self, array: np.ndarray, gap: float = 0) -> np.ndarray:
        """The picture of an array whose leading axes are the spatial ones."""
        if self._index is None:
            return array
        voxels = np.unravel_index(np.maximum(self._index, 0), array.shape[:3])
        return self.with_gaps(array[voxels], gap)

    def with_gaps(self, picture: np.ndarray, gap: float) -> np.ndarray:
        """``picture`` with the value ``gap`` between its slices."""
        if self._index is None:
            return picture
        picture = picture.copy()
        picture[self._index < 0] = gap
        return picture


def _drawn_shape(shape: tuple[int, ...], spacing: Sequence[float]) -> list[int]:
    """Pixels along each axis, in proportion to its length."""
    finest = min(spacing)
    lengths = [n * h / finest for n, h in zip(shape, spacing, strict=True)]
    scale = min(1.0, max(_LONGEST, *shape) / max(lengths))
    return [max(1, round(length * scale)) for length in lengths]


def _nearest_voxels(voxels: int, pixels: int) -> np.ndarray:
    """Along one axis, the voxel under the centre of each pixel."""
    return (2 * np.arange(pixels) + 1) * voxels // (2 * pixels)
