# SPDX-License-Identifier: BSD-3-Clause
"""Check a caller's array and bring it to one layout."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from lcv.core.alpha import flatten_alpha
from lcv.errors import InputError

#: A last axis up to this long is likelier to hold channels than columns,
#: if the other two are several times longer.
MOST_CHANNELS = 8
_SEVERAL_TIMES = 4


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
    """Return ``value`` as an array of real numbers, or say why it is not.

    A masked array stays one, even if it is yet to be read or computed.
    """
    if isinstance(value, str | bytes) or hasattr(value, "__fspath__"):
        raise InputError(
            f"{name} must be an array, not a file name; read the file with "
            "lcv.read_image first"
        )
    try:
        array = _evaluated(value)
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


def _evaluated(value: Any) -> np.ndarray:
    if hasattr(value, "__dask_graph__"):  # Its __array__ drops a mask.
        value = value.compute()
    if isinstance(value, list | tuple) and any(map(np.ma.isMA, value)):
        return np.ma.stack(value)
    return np.asanyarray(value)


def as_plane(
    value: Any, name: str, shape: tuple[int, ...], hidden: int = 0
) -> np.ndarray:
    """Return ``value`` as one finite number for each pixel of ``shape``.

    The masked entries of a masked array become ``hidden``.
    """
    array = as_numbers(value, name)
    if np.ma.is_masked(array):
        array = np.where(np.ma.getmask(array), np.int8(hidden), array)
    array = np.asarray(array)
    if array.shape != shape:
        in_color = array.shape[:-1] == shape
        raise InputError(
            f"{name} has shape {array.shape} but the image has {shape}; "
            "give one value for each pixel"
            + (", as lcv.read_labels does for colours" if in_color else "")
        )
    if not np.isfinite(array).all():
        raise InputError(f"{name} holds NaN or infinity; use whole numbers")
    return array


def prepare(
    image: Any,
    channel_axis: Any,
    mask: Any = None,
    notes: list[str] | None = None,
) -> InputImage:
    """Return an image and its mask as an :class:`InputImage`.

    What the caller should be told of it is added to ``notes``.
    """
    notes = [] if notes is None else notes
    image = as_numbers(image, "the image")
    channels = _channels_first(np.asarray(image), channel_axis, notes)
    shape = channels.shape[1:]
    if len(shape) not in (2, 3):
        raise InputError(
            f"the image has the spatial shape {shape}; give 2 or 3 spatial "
            "axes, and name any axis of channels with channel_axis"
        )
    used = np.ones(shape, bool)
    if mask is not None:
        used &= as_plane(mask, "the mask", shape) != 0
        if used.all():
            notes.append(
                "the mask leaves nothing out; make it 0 at the pixels to "
                "exclude"
            )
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


def _channels_first(
    array: np.ndarray, channel_axis: Any, notes: list[str]
) -> np.ndarray:
    if array.dtype == bool:
        array = array * np.uint8(255)
    shape = array.shape
    array, axis = _with_axis(array, channel_axis)
    guessed = isinstance(channel_axis, str)
    if guessed and array.shape[axis] == 4:
        array, background = flatten_alpha(array)
        if background:
            notes.append(
                "the fourth channel was read as transparency and composited "
                f"on {background}; pass channel_axis=-1 if it is data"
            )
    elif guessed and array.ndim > len(shape) and _is_thin(shape):
        notes.append(
            f"the shape {shape} was read as a volume {shape[-1]} voxels wide; "
            "pass channel_axis=-1 if these are channels, or channel_axis=None "
            "if they are not"
        )
    return np.moveaxis(array, axis, 0)


def _is_thin(shape: tuple[int, ...]) -> bool:
    """Whether a volume has the shape of a picture with channels."""
    if len(shape) != 3 or shape[-1] > MOST_CHANNELS:
        return False
    return min(shape[:-1]) >= _SEVERAL_TIMES * shape[-1]
