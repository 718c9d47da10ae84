# SPDX-License-Identifier: BSD-3-Clause
"""Say what the axes of a TIFF mean, and read one frame or volume of them."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from lcv.reader.formats import DamagedError
from lcv.reader.formats.tiff.color import is_grey
from lcv.reader.formats.tiff.decompress import read_page
from lcv.reader.image import Header
from lcv.reader.request import Request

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


def page_stack(pages: list[Any], request: Request) -> Stack:
    """Equal pages that no metadata arranges."""
    key, shape = pages[0], (len(pages), *pages[0].shape)
    axes = "I" + key.axes
    return Stack(key, axes, shape, lambda i: read_page(pages[i], request))


def series_stack(tiff: Any, series: Any, request: Request) -> Stack:
    """A series of a file, with its axes in tifffile's letters."""
    key, axes = series.keyframe, series.axes.upper()
    if "X" not in axes and "Y" not in axes:
        axes = axes.translate(_SYNONYMS)
    if not {*"XY"} <= {*axes} or any(axes.count(x) > 1 for x in "ZYXCS"):
        # The names make no sense, but a page knows its own rows and columns.
        axes = key.axes.rjust(len(axes), "Q")

    def read(index: int) -> np.ndarray:
        if series.is_truncated:  # Only the first page has a header.
            tiff.filehandle.seek(key.dataoffsets[0] + index * key.nbytes)
            dtype = key.dtype.newbyteorder(tiff.byteorder)
            return tiff.filehandle.read_array(dtype, key.size)
        if (page := series[index]) is None:
            raise DamagedError(f"page {index} is missing")
        return read_page(page, request)

    return Stack(key, axes, tuple(series.shape), read)


def select(
    stack: Stack, request: Request
) -> tuple[Header, Callable[[], np.ndarray]]:
    """The part asked for, and a function that reads it: ([Z,] H, W, C, S)."""
    named = zip(stack.axes, stack.shape, strict=True)
    wide = [(axis, size) for axis, size in named if size != 1 or axis in "YX"]
    axes, shape = zip(*wide, strict=True)
    if 0 in shape:
        request.check_size(shape)
    # Grey pages along one axis that has no name may be slices.
    others = [axis for axis in axes if axis not in "YX"]
    unnamed = len(others) == 1 and others[0] in UNNAMED and is_grey(stack.key)
    if unnamed and request.stack:
        axes = tuple("Z" if axis in UNNAMED else axis for axis in axes)
    sizes = dict(zip(axes, shape, strict=True))
    frame_axes = [i for i, axis in enumerate(axes) if axis not in "ZYXCS"]
    frames = math.prod(shape[i] for i in frame_axes)
    part = request.choose_part(frames, sizes.get("Z", 1))
    kept = "ZYXCS" if part.z is None else "YXCS"
    *space, channels, samples = (sizes.get(axis, 1) for axis in kept)

    def read() -> np.ndarray:
        request.check_values(stack.key.size)
        spans, frame = [range(size) for size in shape], part.frame
        for i in reversed(frame_axes):
            frame, index = divmod(frame, shape[i])
            spans[i] = range(index, index + 1)
        if "Z" in axes and part.z is not None:
            spans[axes.index("Z")] = range(part.z, part.z + 1)
        order = [axes.index(axis) for axis in kept if axis in axes]
        array = _gather(stack, shape, spans)
        array = np.moveaxis(array, order, range(len(order)))
        return array.reshape(*space, channels, samples)

    described = replace(part, may_be_volume=unnamed)
    return Header(tuple(space), channels * samples, described), read


def _gather(
    stack: Stack, shape: tuple[int, ...], spans: list[range]
) -> np.ndarray:
    """A block of the array, decoding only the pages that it touches."""
    tails = [math.prod(shape[count:]) for count in range(len(shape) + 1)]
    if stack.key.size not in tails:
        raise DamagedError("the declared axes do not match the pages")
    split = tails.index(stack.key.size)  # The axes from here on lie in a page.
    result = np.empty([len(span) for span in spans], stack.key.dtype)
    in_page = tuple(slice(span.start, span.stop) for span in spans[split:])
    for place in np.ndindex(result.shape[:split]):
        number = 0
        for axis, position in enumerate(place):
            number = number * shape[axis] + spans[axis][position]
        result[place] = stack.read(number).reshape(shape[split:])[in_page]
    return result
