# SPDX-License-Identifier: BSD-3-Clause
"""A volume as one picture: its three middle slices, in true proportion."""

from collections.abc import Sequence

import numpy as np

_GAP = 4
_LONGEST = 2048  # pixels to which anisotropy may stretch an axis


class Slices:
    """Lays out XY, with ZY to its right and XZ below. Images pass through."""

    def __init__(
        self, shape: tuple[int, ...], spacing: Sequence[float] | None
    ) -> None:
        self._index: np.ndarray | None = None
        if len(shape) == 2:
            return
        sizes = spacing or (1.0, 1.0, 1.0)
        lengths = [
            n * h / min(sizes) for n, h in zip(shape, sizes, strict=True)
        ]
        scale = min(1.0, max(_LONGEST, *shape) / max(lengths))
        counts = [max(1, round(length * scale)) for length in lengths]
        z, y, x = (
            (2 * np.arange(count) + 1) * n // (2 * count)
            for n, count in zip(shape, counts, strict=True)
        )
        (D, H, W), (k, j, i) = counts, (n // 2 for n in shape)
        self._index = index = np.full((H + _GAP + D, W + _GAP + D), -1)
        index[:H, :W] = np.ravel_multi_index((k, y[:, None], x), shape)
        index[:H, -D:] = np.ravel_multi_index((z, y[:, None], i), shape)
        index[-D:, :W] = np.ravel_multi_index((z[:, None], j, x), shape)

    def __call__(self, array: np.ndarray, gap: float = 0) -> np.ndarray:
        """The picture of an array whose leading axes are the spatial ones."""
        if self._index is None:
            return array
        at = np.unravel_index(np.maximum(self._index, 0), array.shape[:3])
        picture = array[at]
        picture[self._index < 0] = gap
        return picture
