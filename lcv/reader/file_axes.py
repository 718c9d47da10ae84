# SPDX-License-Identifier: BSD-3-Clause
"""An array that remembers what its file said of its axes."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from lcv.core.calibration import Calibration


@dataclass(frozen=True)
class FileAxes:
    """What the shape of an array cannot tell."""

    shape: tuple[int, ...]
    channel_axis: int | None
    rgb: bool
    calibration: Calibration | None

    @property
    def are_obvious(self) -> bool:
        """Whether ``segment`` makes the same of the bare array."""
        if self.calibration:
            return False
        if self.channel_axis is not None:
            return self.rgb
        return len(self.shape) == 2 or self.shape[-1] > 4  # Wider than RGBA.


class FilePixels(np.ndarray):
    """An ordinary array, from which ``segment`` also reads ``file_axes``."""

    file_axes: FileAxes | None

    def __array_finalize__(self, parent: Any) -> None:
        self.file_axes = getattr(parent, "file_axes", None)

    def __array_wrap__(
        self, array: Any, context: Any = None, return_scalar: bool = False
    ) -> Any:
        if array.ndim == 0:  # A sum or a maximum is a plain number.
            return array[()]
        if isinstance(array, FilePixels):
            return array
        return with_axes(array, self.file_axes)

    def __reduce__(self) -> Any:
        return with_axes, (np.asarray(self), self.file_axes)

    def __repr__(self) -> str:
        return repr(np.asarray(self))


def with_axes(pixels: np.ndarray, axes: FileAxes | None) -> np.ndarray:
    """A view of ``pixels``, masked or not, that carries ``axes``."""
    view = np.asarray(pixels).view(FilePixels)
    view.file_axes = axes
    if np.ma.isMaskedArray(pixels):
        return np.ma.MaskedArray(view, np.ma.getmask(pixels))
    return view
