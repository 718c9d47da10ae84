# SPDX-License-Identifier: BSD-3-Clause
"""Check a caller's array and bring it to one layout."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from lcv.core.alpha import LUMA, flatten_alpha
from lcv.core.messages import Message, Option, option
from lcv.core.parameters import bad_value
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
    so that they do not widen a channel's range. ``notes`` tell the caller of
    the choices made in reading the array. ``neutral`` says that three equal
    channels were made one.
    """

    channels: np.ndarray
    mask: np.ndarray | None = None
    notes: tuple[Message, ...] = ()
    neutral: bool = False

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
    weights = LUMA if count == 3 else np.full(count, 1 / count)
    return np.tensordot(weights, channels, 1)


def as_numbers(value: Any, name: str) -> np.ndarray:
    """Return ``value`` as an array of real numbers, or say why it is not.

    A masked array stays one, even if it is yet to be read or computed.
    """
    if isinstance(value, str | bytes) or hasattr(value, "__fspath__"):
        raise InputError(
            f"{name} must be an array, not a file name",
            ("read the file with ", Option("lcv.read_image"), " first"),
            code="bad-array",
        )
    if hasattr(value, "__dask_graph__"):  # Its __array__ drops a mask.
        value = value.compute()
    try:
        masked = isinstance(value, list | tuple) and any(map(np.ma.isMA, value))
        array = np.ma.stack(value) if masked else np.asanyarray(value)
    except ValueError as error:
        cause, cure = f"{name} is ragged", "pass a regular array"
        raise InputError(cause, cure, code="bad-array") from error
    if array.dtype.kind not in "buif":
        how = "np.abs or .real" if array.dtype.kind == "c" else ".astype"
        cause = f"{name} has dtype {array.dtype}"
        cure = f"convert it to real numbers with {how}"
        raise InputError(cause, cure, code="bad-array")
    if array.size == 0:
        cause = f"{name} is empty (shape {array.shape})"
        raise InputError(cause, "it needs a pixel or more", code="no-pixels")
    return array


def per_pixel(
    value: Any, name: str, shape: tuple[int, ...], hidden: int = 0
) -> np.ndarray:
    """Return ``value`` as one finite number for each pixel of ``shape``.

    NaN, and the masked entries of a masked array, become ``hidden``.
    """
    array = as_numbers(value, name)
    if (missing := np.ma.filled(np.isnan(array), True)).any():
        array = np.where(missing, np.int8(hidden), array)
    if array.shape != shape:
        for_colors = "read colours with ", Option("lcv.read_labels")
        raise InputError(
            f"{name} has shape {array.shape} but the image has {shape}",
            "give one value for each pixel",
            *([for_colors] if array.shape[:-1] == shape else []),
            code="mask-mismatch",
        )
    if not np.isfinite(array).all():
        cause = f"{name} holds infinity"
        raise InputError(cause, "use whole numbers", code="bad-array")
    return np.asarray(array)


def prepare(image: Any, channel_axis: Any, mask: Any = None) -> InputImage:
    """Check these arguments of ``segment``, and copy the pixels."""
    image = as_numbers(image, "the image")
    channels, notes = _channels_first(np.asarray(image), channel_axis)
    shape = channels.shape[1:]
    if len(shape) not in (2, 3):
        raise InputError(
            f"the image has the spatial shape {shape}",
            "give 2 or 3 spatial axes",
            ("name an axis of channels with ", Option("channel_axis")),
            code="bad-array",
        )
    used = np.ones(shape, bool)
    if mask is not None:
        used &= per_pixel(mask, "the mask", shape) != 0
        if used.all():
            cause = "the mask leaves nothing out"
            cure = "make it 0 at the pixels to exclude"
            notes.append(Message("mask-values", cause, cure))
    if channels.dtype.kind == "f":
        used &= np.isfinite(channels).all(axis=0)
    if np.ma.is_masked(image):
        hidden = np.ma.getmaskarray(image)
        used &= ~np.any(*with_channel_axis(hidden, channel_axis))
    if not used.any():
        cause = "no pixel is left to segment: all are masked, NaN or infinite"
        raise InputError(cause, "in a mask, True means use", code="no-pixels")
    channels = np.array(channels, channels.dtype.newbyteorder("="), order="C")
    whole = used.all()
    if not whole:
        first = used.argmax()
        for x in channels:
            x[~used] = x.flat[first]
    neutral = len(channels) == 3 and all(
        np.array_equal(channels[0], x) for x in channels[1:]
    )
    if neutral:
        channels = channels[:1].copy()
    channels.flags.writeable = False
    return InputImage(channels, None if whole else used, (*notes,), neutral)


def with_channel_axis(array: np.ndarray, axis: Any) -> tuple[np.ndarray, int]:
    """Return the array with an axis of channels, and that axis."""
    if isinstance(axis, str) and axis == "auto":
        axis = -1 if array.ndim > 2 and array.shape[-1] in (1, 3, 4) else None
    if axis is None:
        return array[None], 0
    whole = isinstance(axis, int | np.integer) and not isinstance(axis, bool)
    if not (whole and -array.ndim <= axis < array.ndim):
        wanted = f"'auto', None or one of the image's {array.ndim} axes"
        raise bad_value("channel_axis", wanted, axis)
    return array, int(axis)


def _channels_first(
    array: np.ndarray, channel_axis: Any
) -> tuple[np.ndarray, list[Message]]:
    if array.dtype == bool:
        array = array * np.uint8(255)
    shape, notes = array.shape, []
    array, axis = with_channel_axis(array, channel_axis)
    guessed = isinstance(channel_axis, str)
    if guessed and array.shape[axis] == 4:
        array, background = flatten_alpha(array)
        if background:
            cause = (
                "the fourth channel was read as transparency and composited "
                f"on {background}"
            )
            cure = "pass ", option("channel_axis", -1), " if it is data"
            notes.append(Message("transparency", cause, cure))
    elif guessed and array.ndim > len(shape) and _is_thin(shape):
        note = Message(
            "axes-guessed",
            f"the shape {shape} was read as a volume {shape[-1]} voxels wide",
            ("pass ", option("channel_axis", -1), " if these are channels"),
            (option("channel_axis", None), " if they are not"),
        )
        notes.append(note)
    return np.moveaxis(array, axis, 0), notes


def _is_thin(shape: tuple[int, ...]) -> bool:
    """Whether a volume has the shape of a picture with channels."""
    if len(shape) != 3 or shape[-1] > MOST_CHANNELS:
        return False
    return min(shape[:-1]) >= _SEVERAL_TIMES * shape[-1]
