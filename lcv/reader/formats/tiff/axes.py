# SPDX-License-Identifier: BSD-3-Clause
"""Say what the axes of a TIFF mean, and read one frame or volume of them."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from lcv.reader.formats.tiff.color import is_grey
from lcv.reader.raster import DamagedError
from lcv.reader.request import Part, Request

UNNAMED = "IQ"
# Depth, height and width, as machine learning spells them.
_SYNONYMS = str.maketrans("DHW", "ZYX")


@dataclass
class Stack:
    """An array with named axes, whose leading axes run over equal pages.

    The letters are tifffile's: Y and X; S for the samples of a pixel; C for
    channels; Z for depth; I and Q for unknown. Any other counts frames.
    """

    key: Any  # The page whose tags describe them all.
    axes: str
    shape: tuple[int, ...]
    read: Callable[[int], np.ndarray]


def standard_axes(axes: str, key: Any) -> str:
    """The letters that a file's author gave to its axes, as tifffile's."""
    axes = axes.upper()
    if "X" not in axes and "Y" not in axes:
        axes = axes.translate(_SYNONYMS)
    repeated = any(axes.count(axis) > 1 for axis in "ZYXCS")
    if "X" in axes and "Y" in axes and not repeated:
        return axes
    # The names make no sense, but a page knows its own rows and columns.
    return key.axes.rjust(len(axes), "Q")


def select(stack: Stack, request: Request) -> tuple[np.ndarray, Part]:
    """Read what the request asks for, as ([Z,] H, W, C, S)."""
    axes, shape = _without_single_axes(stack)
    may_be_slices = _may_be_slices(axes, stack.key)
    if may_be_slices and request.stack:
        axes = "".join("Z" if axis in UNNAMED else axis for axis in axes)
    sizes = dict(zip(axes, shape, strict=True))
    frame_axes = [i for i, axis in enumerate(axes) if axis not in "ZYXCS"]
    frame_shape = [shape[i] for i in frame_axes]
    if 0 in shape:
        request.check_size(shape)
    part = request.choose_part(math.prod(frame_shape), sizes.get("Z", 1))
    part = replace(part, may_be_volume=may_be_slices)

    kept = "ZYXCS" if part.z is None else "YXCS"
    *space, channels, samples = (sizes.get(axis, 1) for axis in kept)
    request.check_size(space, channels * samples)

    index: list[Any] = [slice(None)] * len(axes)
    frame = part.frame
    for i in reversed(frame_axes):
        frame, index[i] = divmod(frame, shape[i])
    if "Z" in axes and part.z is not None:
        index[axes.index("Z")] = part.z

    array = _gather(stack, shape, index, request)
    left = [axis for axis in axes if axis in kept]
    order = [left.index(axis) for axis in kept if axis in left]
    return array.transpose(order).reshape(*space, channels, samples), part


def _without_single_axes(stack: Stack) -> tuple[str, list[int]]:
    axes, shape = "", []
    for axis, size in zip(stack.axes, stack.shape, strict=True):
        if size != 1 or axis in "YX":
            axes += axis
            shape.append(size)
    return axes, shape


def _may_be_slices(axes: str, key: Any) -> bool:
    """Whether these are grey pages along one axis that has no name."""
    others = [axis for axis in axes if axis not in "YX"]
    return len(others) == 1 and others[0] in UNNAMED and is_grey(key)


def _gather(
    stack: Stack, shape: list[int], index: list[Any], request: Request
) -> np.ndarray:
    """Compute array[index], decoding only the pages that it touches."""
    request.check_values(stack.key.size)
    split = _leading_axes(shape, stack.key.size)
    chosen = [
        range(size) if isinstance(i, slice) else range(i, i + 1)
        for i, size in zip(index, shape, strict=True)
    ]
    result = np.empty([len(span) for span in chosen], stack.key.dtype)
    in_page = tuple(slice(span.start, span.stop) for span in chosen[split:])
    for place in np.ndindex(result.shape[:split]):
        number = 0
        for axis, position in enumerate(place):
            number = number * shape[axis] + chosen[axis][position]
        result[place] = stack.read(number).reshape(shape[split:])[in_page]
    return result[tuple(i if isinstance(i, slice) else 0 for i in index)]


def _leading_axes(shape: list[int], page_size: int) -> int:
    """How many axes run over pages; the rest lie within each page."""
    for count in range(len(shape) + 1):
        if math.prod(shape[count:]) == page_size:
            return count
    raise DamagedError("the declared axes do not match the pages")
