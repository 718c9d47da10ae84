# SPDX-License-Identifier: BSD-3-Clause
"""PBM, PGM and PPM, read here because Pillow rescales their values.

It also cuts 16-bit colour to 8 bits.
"""

import math
import re
from typing import BinaryIO

import numpy as np

from lcv.core.messages import Message
from lcv.reader.formats import DamagedError, Opened
from lcv.reader.image import Header, ImageFile
from lcv.reader.request import Request

# The digit after the P, for the plain form and for the binary one.
BITMAP, COLOR = (1, 4), (3, 6)
PLAIN = (1, 2, 3)
_NUMBER = re.compile(
    rb"(?:\s|#[^\r\n]*[\r\n])*(\d{1,19})(?:#[^\r\n]*[\r\n]|\s)"
)
_LONGEST_COMMENTS = 2**20  # Bytes.


def open_image(file: BinaryIO, request: Request) -> Opened:
    """Open the first image of a file."""
    kind = int(file.read(2)[1:])
    width, height = _header_number(file), _header_number(file)
    top = 1 if kind in BITMAP else _header_number(file)
    if not 0 < top < 65536:
        raise DamagedError(f"the maximum value is given as {top}")
    channels = 3 if kind in COLOR else 1
    header = Header((height, width), channels, request.choose_part())
    return header, lambda: _read(file, header, kind, top)


def _read(file: BinaryIO, header: Header, kind: int, top: int) -> ImageFile:
    """The samples as they are stored, whatever the declared maximum."""
    (height, width), channels = header.shape, header.channels
    bitmap = kind in BITMAP
    dtype = np.dtype("u1" if top < 256 else ">u2")
    count = height * width * channels
    notes = []
    if kind in PLAIN:
        values = _plain_values(file.read(), bitmap)
    else:
        bits = 1 if bitmap else 8 * dtype.itemsize
        row = math.ceil(width * channels * bits / 8)
        data, rest = _binary_data(file, height * row)
        values = np.frombuffer(data, dtype)
        if bitmap:
            rows = values.reshape(height, row)
            values = np.unpackbits(rows, axis=1, count=width)
        if re.match(rb"P[1-6]\s", rest):
            cause = "only the first image in the file is used"
            cure = "save another as a file of its own to segment it"
            notes.append(Message("part-chosen", cause, cure))
        elif rest:
            raise DamagedError("there is more data than the header declares")
    if values.size != count:
        raise DamagedError(f"it has {values.size} values instead of {count}")
    if values.max() > top:
        raise DamagedError(f"a value exceeds the declared maximum of {top}")
    # In a bitmap 1 is black, and programs write a mask's True as white.
    samples = values == 0 if bitmap else values.astype(dtype)
    pixels = samples.reshape(height, width, channels)
    return ImageFile(pixels, rgb=channels == 3, notes=tuple(notes))


def _header_number(file: BinaryIO) -> int:
    """Read a number and the one blank or comment that ends it."""
    start = file.tell()
    if not (found := _NUMBER.match(file.read(_LONGEST_COMMENTS))):
        raise DamagedError("the header is incomplete")
    file.seek(start + found.end())
    return int(found[1])


def _binary_data(file: BinaryIO, size: int) -> tuple[bytes, bytes]:
    """The samples, and the start of whatever follows them."""
    file.seek(-1, 1)
    ending = file.read(1)
    data = file.read(size)
    rest = file.read(16)
    if len(data) < size:
        raise DamagedError("the data ends early")
    if ending + data[:1] == b"\r\n" and rest:  # A header ended on Windows.
        data, rest = data[1:] + rest[:1], rest[1:]
    return data, rest.strip(b" \t\r\n\0")


def _plain_values(text: bytes, bitmap: bool) -> np.ndarray:
    text = re.sub(rb"#[^\r\n]*", b"", text)
    digits = text.translate(None, b" \t\r\n\v\f")
    if not digits.isdigit():
        raise DamagedError("the data is not a list of whole numbers")
    if bitmap:  # Bits need no blank between them.
        return np.frombuffer(digits, np.uint8) - ord("0")
    return np.fromstring(text, np.float64, sep=" ")
