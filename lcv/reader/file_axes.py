# SPDX-License-Identifier: BSD-3-Clause
"""An array that remembers what its file said of its axes.

The command and the library both pass such an array to ``segment``, which is
why they agree.
"""

from dataclasses import dataclass, field, replace
from typing import Any, Literal

import numpy as np

from lcv.core.calibration import Calibration


@dataclass(frozen=True)
class FileAxes:
    """What the shape of an array cannot tell. The defaults tell nothing."""

    channel_axis: int | Literal["auto"] | None = "auto"
    rgb: bool = True
    calibration: Calibration | None = None
    #: The `ImageFile` that it came from, with a shape in place of its pixels.
    file: Any = field(default=None, compare=False)
    #: Its pixels were not square, and it was resampled: their size is unknown.
    spacing_lost: bool = False
    # The layout in memory that the above describe.
    shape: tuple[int, ...] = ()
    strides: tuple[int, ...] = ()


class FilePixels(np.ndarray):
    """An ordinary array, of which :func:`axes_of` knows more."""

    _origin: FileAxes | None

    def __array_finalize__(self, parent: Any) -> None:
        self._origin = getattr(parent, "_origin", None)
        if self._origin is None or np.may_share_memory(self, parent):
            return
        if self.shape == parent.shape:  # A copy, perhaps in another order.
            self._remember(axes_of(parent))

    def __array_wrap__(
        self, array: Any, context: Any = None, return_scalar: bool = False
    ) -> Any:
        if array.ndim == 0:  # A sum or a maximum is a plain number.
            return array[()]
        if array.shape != self.shape:
            return np.asarray(array)
        if isinstance(array, FilePixels):  # The output of `a += b`.
            return array
        return with_axes(array, axes_of(self))

    def __reduce__(self) -> Any:
        return with_axes, (np.asarray(self), axes_of(self))

    def __repr__(self) -> str:
        return repr(np.asarray(self))

    def _remember(self, axes: FileAxes | None) -> None:
        self._origin = None
        if axes is not None:
            strides = _strides(self)
            self._origin = replace(axes, shape=self.shape, strides=strides)


def with_axes(pixels: np.ndarray, axes: FileAxes | None) -> np.ndarray:
    """A view of ``pixels``, masked or not, that carries ``axes``."""
    view = np.asarray(pixels).view(FilePixels)
    view._remember(axes)
    if np.ma.isMaskedArray(pixels):
        return np.ma.MaskedArray(view, np.ma.getmask(pixels))
    return view


def axes_of(array: np.ndarray) -> FileAxes | None:
    """The axes of a file's array, or of a copy, crop, slice or turn of it."""
    origin: FileAxes | None = getattr(array, "_origin", None)
    if origin is None:
        return None
    strides = _strides(array)
    if (array.shape, strides) == (origin.shape, origin.strides):
        return origin
    # Each axis of a view keeps its stride, unless pixels are skipped.
    sources = [
        origin.strides.index(stride)
        for stride in strides
        if origin.strides.count(stride) == 1
    ]
    if len(set(sources)) == array.ndim:
        return _rearranged(origin, sources)
    return _resampled(origin, array.shape)


def _strides(array: np.ndarray) -> tuple[int, ...]:
    """The steps in memory along each axis, in values."""
    return tuple(abs(stride) // array.itemsize for stride in array.strides)


def _rearranged(axes: FileAxes, sources: list[int]) -> FileAxes:
    """The axes of a view whose axis i is the origin's ``sources[i]``."""
    space = list(range(len(axes.shape)))
    channel_axis = axes.channel_axis
    if isinstance(axes.channel_axis, int):
        channel_axis = None
        channels = space.pop(axes.channel_axis)
        if channels in sources:
            channel_axis = sources.index(channels) - len(sources)
    calibration = axes.calibration
    if calibration:
        kept = [space.index(axis) for axis in sources if axis in space]
        calibration = replace(
            calibration,
            spacing=tuple(calibration.spacing[axis] for axis in kept),
            guessed=calibration.guessed and 0 in kept,
        )
    return replace(axes, channel_axis=channel_axis, calibration=calibration)


def _resampled(axes: FileAxes, shape: tuple[int, ...]) -> FileAxes:
    """What may still be said of an array that skips or gathers pixels."""
    axis = axes.channel_axis
    if len(shape) != len(axes.shape):
        axis = "auto"
    elif isinstance(axis, int):
        axis = axis if shape[axis] <= axes.shape[axis] else "auto"
    elif len(shape) == 3 and shape[-1] != axes.shape[-1]:
        axis = "auto"
    stretched = axes.calibration is not None and not axes.calibration.is_square
    lost = axes.spacing_lost or stretched
    return replace(axes, channel_axis=axis, calibration=None, spacing_lost=lost)
