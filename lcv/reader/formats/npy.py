# SPDX-License-Identifier: BSD-3-Clause
"""NumPy's .npy files, never unpickled."""

import math
import os
from typing import BinaryIO, Literal

import numpy as np

from lcv.reader.formats import DamagedError, Opened, check_dtype, unsupported
from lcv.reader.image import Header, ImageFile
from lcv.reader.request import Request


def open_image(file: BinaryIO, request: Request) -> Opened:
    """Open an array; a last axis of 1, 3 or 4 is grey, RGB or RGBA."""
    if np.lib.format.read_magic(file) == (1, 0):
        shape, fortran, dtype = np.lib.format.read_array_header_1_0(file)
    else:
        shape, fortran, dtype = np.lib.format.read_array_header_2_0(file)
    check_dtype(dtype)
    has_channels = len(shape) > 2 and shape[-1] in (1, 3, 4)
    *space, channels = shape if has_channels else (*shape, 1)
    if len(space) not in (2, 3):
        raise unsupported(
            f"its shape {shape} is not that of an image",
            "save an array of shape (H, W) or (Z, H, W), with a last axis of "
            "3 or 4 for colour",
        )
    if 0 in space:
        request.check_size(space)
    part = request.choose_part(depth=math.prod(space[:-2]))

    def read() -> ImageFile:
        start, size = file.tell(), math.prod(shape) * dtype.itemsize
        if file.seek(0, os.SEEK_END) < start + size:
            raise DamagedError("the data ends early")
        # Mapped, so that one slice of a huge volume costs only that slice.
        order: Literal["F", "C"] = "F" if fortran else "C"
        mapped = np.memmap(file, dtype, "r", start, (*space, channels), order)
        one_slice = len(space) == 3 and part.z is not None
        pixels = np.array(mapped[part.z] if one_slice else mapped, order="C")
        return ImageFile(pixels, rgb=channels > 1, alpha=channels == 4)

    size = space if part.z is None else space[-2:]
    return Header(tuple(size), channels, part), read
