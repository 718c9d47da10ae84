# SPDX-License-Identifier: BSD-3-Clause
"""Check a caller's array and bring it to one layout."""

import warnings
from dataclasses import dataclass
from typing import Any

import numpy as np

from lcv.core.alpha import flatten_alpha
from lcv.errors import InputError, SegmentationWarning


@dataclass(frozen=True, eq=False)
class InputImage:
    """An image or volume in its own values, channels first.

    ``channels`` is (C, *shape), a read-only copy. ``mask`` is True at the
    pixels to use, or None for all of them; the others hold one used value,
    so that they can stretch no range.
    """

    channels: np.ndarray
    mask: np.ndarray | None = None

    @property
    def shape(self) -> tuple[int, ...]:
        """The spatial shape."""
        return self.channels.shape[1:]

    @property
    def is_constant(self) -> bool:
        """Whether all used pixels are alike."""
        return all(x.min() == x.max() for x in self.channels)


def channels_last(channels: np.ndarray) -> np.ndarray:
    """Turn (C, ...) into (..., C), or into (...) for a single channel."""
    return channels[0] if len(channels) == 1 else np.moveaxis(channels, 0, -1)


def brightness(channels: np.ndarray) -> np.ndarray:
    """Reduce (C, ...) to one value: luma for colour, else the mean."""
    count = len(channels)
    weights = (0.299, 0.587, 0.114) if count == 3 else (1 / count,) * count
    return np.tensordot(weights, channels, 1)


def as_numbers(value: Any, name: str) -> np.ndarray:
    """Return ``value`` as an array of real numbers, or say why it is not."""
    if isinstance(value, str | bytes) or hasattr(value, "__fspath__"):
        raise InputError(
            f"{name} must be an array, not a file name; read the file with "
            "lcv.read_image first"
        )
    try:
        array = np.asarray(value)
    except ValueError as error:
        raise InputError(f"{name} is ragged; pass a regular array") from error
    if array.dtype.kind not in "buif":
        cure = "np.abs or .real" if array.dtype.kind == "c" else ".astype"
        raise InputError(
            f"{name} has dtype {array.dtype}; convert it to real numbers "
            f"with {cure}"
        )
    if array.size == 0:
        raise InputError(
            f"{name} is empty (shape {array.shape}); it needs a pixel or more"
        )
    return array


def as_plane(value: Any, name: str, shape: tuple[int, ...]) -> np.ndarray:
    """Return ``value`` as one finite number for each pixel of ``shape``."""
    array = as_numbers(value, name)
    if array.shape != shape:
        raise InputError(
            f"{name} has shape {array.shape} but the image has {shape}; "
            "give one value for each pixel"
        )
    if not np.isfinite(array).all():
        raise InputError(f"{name} holds NaN or infinity; use whole numbers")
    return array


def prepare(image: Any, channel_axis: Any, mask: Any = None) -> InputImage:
    """Return the caller's image and mask as a :class:`InputImage`."""
    channels = _channels_first(as_numbers(image, "the image"), channel_axis)
    shape = channels.shape[1:]
    if len(shape) not in (2, 3):
        raise InputError(
            f"the image has the spatial shape {shape}; give 2 or 3 spatial "
            "axes, and name any axis of channels with channel_axis"
        )
    used = np.ones(shape, bool)
    if mask is not None:
        used &= as_plane(mask, "the mask", shape) != 0
    if channels.dtype.kind == "f":
        used &= np.isfinite(channels).all(axis=0)
    if np.ma.is_masked(image):
        hidden = np.ma.getmaskarray(image)
        used &= ~np.moveaxis(*_with_axis(hidden, channel_axis), 0).any(axis=0)
    if not used.any():
        raise InputError(
            "no pixel is left to segment: all are masked, NaN or infinite; "
            "in a mask, True means use"
        )
    channels = np.array(channels, channels.dtype.newbyteorder("="), order="C")
    whole = used.all()
    if not whole:
        first = used.argmax()
        for x in channels:
            x[~used] = x.flat[first]
    if len(channels) == 3 and all(
        np.array_equal(channels[0], x) for x in channels[1:]
    ):
        channels = channels[:1].copy()
    channels.flags.writeable = False
    return InputImage(channels, None if whole else used)


def _with_axis(array: np.ndarray, axis: Any) -> tuple[np.ndarray, int]:
    """Return the array with an axis of channels, and that axis."""
    if isinstance(axis, str) and axis == "auto":
        axis = -1 if array.ndim > 2 and array.shape[-1] in (1, 3, 4) else None
    if axis is None:
        return array[None], 0
    if (
        isinstance(axis, bool)
        or not isinstance(axis, int | np.integer)
        or not -array.ndim <= axis < array.ndim
    ):
        raise InputError(
            f"channel_axis must be 'auto', None or one of the image's "
            f"{array.ndim} axes, not {axis!r}"
        )
    return array, int(axis)


def _channels_first(array: np.ndarray, channel_axis: Any) -> np.ndarray:
    if array.dtype == bool:
        array = array * np.uint8(255)
    array, axis = _with_axis(array, channel_axis)
    if isinstance(channel_axis, str) and array.shape[axis] == 4:
        array, background = flatten_alpha(array)
        if background:
            warnings.warn(
                f"the fourth channel was read as transparency and composited "
                f"on {background}; pass channel_axis=-1 if it is data",
                SegmentationWarning,
                stacklevel=4,
            )
    return np.moveaxis(array, axis, 0)
