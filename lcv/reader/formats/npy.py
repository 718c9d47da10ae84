# SPDX-License-Identifier: BSD-3-Clause
"""NumPy's .npy files, never unpickled."""

import math
import os
from typing import BinaryIO

import numpy as np

from lcv.errors import InputError
from lcv.reader.raster import DamagedError, Raster, check_dtype
from lcv.reader.request import Request


def decode(file: BinaryIO, request: Request) -> Raster:
    """Read an array; a last axis of 1, 3 or 4 is grey, RGB or RGBA."""
    if np.lib.format.read_magic(file) == (1, 0):
        shape, fortran, dtype = np.lib.format.read_array_header_1_0(file)
    else:
        shape, fortran, dtype = np.lib.format.read_array_header_2_0(file)
    check_dtype(dtype)
    has_channels = len(shape) > 2 and shape[-1] in (1, 3, 4)
    *space, channels = shape if has_channels else (*shape, 1)
    if len(space) not in (2, 3):
        raise InputError(
            f"its shape {shape} is not that of an image; save an array of "
            "shape (H, W) or (Z, H, W), with a last axis of 3 or 4 for colour"
        )
    depth = space[0] if len(space) == 3 else 1
    part = request.choose_part(depth=max(depth, 1))
    one_slice = part.z is not None and depth > 0
    request.check_size(space[-2:] if one_slice else space, channels)

    start = file.tell()
    if file.seek(0, os.SEEK_END) < start + math.prod(shape) * dtype.itemsize:
        raise DamagedError("the data ends early")
    # Mapped, so that one slice of a huge volume costs only that slice.
    mapped = np.memmap(file, dtype, "r", start, shape, "F" if fortran else "C")
    samples = mapped if has_channels else mapped[..., None]
    if len(space) == 3 and one_slice:
        samples = samples[part.z]
    return Raster(
        np.array(samples, order="C"),
        rgb=channels > 1,
        alpha=channels == 4,
        part=part,
    )
