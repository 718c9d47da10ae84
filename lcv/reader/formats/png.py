# SPDX-License-Identifier: BSD-3-Clause
"""PNG at every depth, with every checksum verified.

Pillow's PNG plugin cuts 16-bit colour to 8 bits, skips the checksums of the
pixel data and misses absent rows. So for a right answer the chunks are read
here. Undoing the row filters needs compiled code, and is left to Pillow.
"""

import math
import os
import struct
import zlib
from dataclasses import replace
from typing import BinaryIO

import numpy as np
from PIL import Image

from lcv.reader.formats import DamagedError, Opened, pillow, unsupported
from lcv.reader.formats.palette import from_palette
from lcv.reader.formats.samples import upright, widen_to_bytes
from lcv.reader.image import Header, ImageFile
from lcv.reader.request import Request

GREY, RGB, PALETTE, GREY_ALPHA, RGBA = 0, 2, 3, 4, 6
CHANNELS = {GREY: 1, RGB: 3, PALETTE: 1, GREY_ALPHA: 2, RGBA: 4}
# The first column, first row, column step and row step of each Adam7 pass.
ADAM7 = (
    (0, 0, 8, 8),
    (4, 0, 8, 8),
    (0, 4, 4, 8),
    (2, 0, 4, 4),
    (0, 2, 2, 4),
    (1, 0, 2, 2),
    (0, 1, 1, 2),
)
ONE_PASS = ((0, 0, 1, 1),)
SIGNATURE_BYTES = 8
# After the signature: the length and name of the first chunk, then the width,
# height, bits a sample, colour type, two fixed bytes and the interlace flag.
HEADER = struct.Struct(">12x4sIIBBxx?")
PER_METRE = 1  # The unit of a pHYs chunk that gives more than a ratio.
METRES_PER_INCH = 0.0254


def open_image(file: BinaryIO, request: Request) -> Opened:
    """Open a still PNG, or one frame of an animated one."""
    head = file.read(HEADER.size).ljust(HEADER.size, b"\0")
    name, width, height, bits, kind, interlaced = HEADER.unpack(head)
    if name != b"IHDR":
        raise DamagedError("the header is missing")
    if kind not in CHANNELS or bits not in (1, 2, 4, 8, 16):
        raise DamagedError(f"colour type {kind} at {bits} bits")
    frames = 1
    if b"acTL" in (before := _read_chunks(file, until=b"IDAT")):
        # The still picture is a page too when it is not the first frame.
        apart = b"fcTL" not in before
        frames = int.from_bytes(before[b"acTL"][:4], "big") + apart
    part = request.choose_part(frames)

    def read() -> ImageFile:
        chunks = _read_chunks(file, until=b"IEND")
        if part.frame and bits == 16:
            cause = "only frame 0 of a 16-bit animation can be read in full"
            raise unsupported(cause, "save the frame as a file of its own")
        if part.frame:
            file.seek(0)
            return pillow.open_image(file, request)[1]()
        size, count = (width, height), CHANNELS[kind]
        samples = _unpack(chunks.pop(b"IDAT"), size, count, bits, interlaced)
        image = _interpret(samples, kind, bits, chunks, request.stored)
        image = replace(image, dpi=_dpi(chunks.get(b"pHYs", b"")))
        return upright(image, pillow.exif_orientation(chunks.get(b"eXIf")))

    channels = 1 if kind in (GREY, GREY_ALPHA) else 3
    return Header((height, width), channels, part), read


def _read_chunks(file: BinaryIO, until: bytes) -> dict[bytes, bytes]:
    """The chunks before ``until``, by name; joined where a name repeats."""
    end = file.seek(0, os.SEEK_END)
    file.seek(SIGNATURE_BYTES)
    parts: dict[bytes, list[bytes]] = {}
    while True:
        # Four bytes each of length and name, the content, and four of CRC.
        length, name = int.from_bytes(file.read(4), "big"), file.read(4)
        if file.tell() + length + 4 > end:
            raise DamagedError("the data ends early")
        if name == until:
            return {name: b"".join(pieces) for name, pieces in parts.items()}
        content, crc = file.read(length), int.from_bytes(file.read(4), "big")
        if zlib.crc32(content, zlib.crc32(name)) != crc:
            raise DamagedError("a checksum is wrong")
        if name == b"IEND":
            raise DamagedError("the pixel data is missing")
        parts.setdefault(name, []).append(content)


def _unpack(
    data: bytes,
    size: tuple[int, int],
    channels: int,
    bits: int,
    interlaced: bool,
) -> np.ndarray:
    """Decompress and unfilter the pixel data into (H, W, C) samples."""
    width, height = size
    expected = 0
    for x, y, dx, dy in ADAM7 if interlaced else ONE_PASS:
        if columns := len(range(x, width, dx)):
            # A byte that names its filter opens each row.
            row = 1 + math.ceil(columns * channels * bits / 8)
            expected += row * len(range(y, height, dy))
    rows = zlib.decompressobj().decompress(data, expected + 1)
    if len(rows) < expected:
        raise DamagedError("the data ends early")
    # Pillow wants a zlib stream: a stored one spares it a second inflation.
    stream = zlib.compress(rows, 0)
    del rows

    def unfilter(mode: str, rawmode: str) -> np.ndarray:
        image = Image.frombytes(mode, size, stream, "zip", rawmode, interlaced)
        return np.asarray(image).reshape(height, width, -1)

    modes = {1: "L", 2: "LA", 3: "RGB", 4: "RGBA"}
    if bits < 8:
        if channels > 1:
            raise DamagedError(f"{channels} channels at {bits} bits")
        return unfilter("P", f"P;{bits}")
    if (pixel_bytes := channels * bits // 8) in modes:
        mode = modes[pixel_bytes]
        return unfilter(mode, mode).view(f">u{bits // 8}")
    # Pillow holds at most four bytes a pixel. Told that the samples are
    # big-endian it keeps their high bytes; told otherwise, their low bytes.
    mode = modes[channels]
    samples = unfilter(mode, f"{mode};16B").astype(np.uint16)
    samples <<= 8
    samples |= unfilter(mode, f"{mode};16L")
    return samples


def _interpret(
    samples: np.ndarray,
    kind: int,
    bits: int,
    chunks: dict[bytes, bytes],
    stored: bool,
) -> ImageFile:
    """Apply the palette and the tRNS chunk."""
    full = 2**bits - 1
    if kind in (GREY_ALPHA, RGBA):
        return ImageFile(samples, rgb=kind == RGBA, alpha=True, opaque=full)
    transparency = chunks.get(b"tRNS")
    alpha = None
    if kind == PALETTE:
        indices = samples[..., 0]
        palette = np.frombuffer(chunks.get(b"PLTE", b""), np.uint8)
        if transparency:  # Entries that the chunk leaves out are opaque.
            opacity = transparency.ljust(256, b"\xff")
            alpha = np.frombuffer(opacity, np.uint8)[indices]
        return from_palette(indices, palette.reshape(-1, 3), alpha, stored)
    if transparency:  # The chunk names the one colour that is transparent.
        clear = np.frombuffer(transparency, ">u2") & full
        alpha = (samples != clear).any(axis=-1, keepdims=True)
    if bits < 8 and not stored:
        samples = widen_to_bytes(samples, bits)
    if alpha is None:
        return ImageFile(samples, rgb=kind == RGB)
    if samples.dtype != bool:
        alpha = alpha.astype(samples.dtype) * max(full, 255)
    samples = np.concatenate([samples, alpha], axis=-1)
    return ImageFile(samples, rgb=kind == RGB, alpha=True)


def _dpi(chunk: bytes) -> tuple[float, float] | None:
    """The resolution (Y, X) in a pHYs chunk."""
    try:
        x, y, unit = struct.unpack(">IIB", chunk)
    except struct.error:
        return None
    if unit != PER_METRE or min(x, y) == 0:
        return None
    return y * METRES_PER_INCH, x * METRES_PER_INCH
