# SPDX-License-Identifier: BSD-3-Clause
"""PNG at every depth, with every checksum verified.

Pillow's PNG plugin cuts 16-bit colour to 8 bits and skips the checksums of
the pixel data. So the chunks are read here, and only the undoing of the row
filters, which needs compiled code to be quick, is left to Pillow.
"""

import struct
import zlib
from typing import BinaryIO

import numpy as np
from PIL import Image

from lcv.errors import InputError
from lcv.reader.raster import (
    DamagedError,
    Raster,
    expand_palette,
    widen_to_bytes,
)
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


def decode(file: BinaryIO, request: Request) -> Raster:
    """Read a still PNG, or one frame of an animated one."""
    header = file.read(29)
    if len(header) < 29 or header[12:16] != b"IHDR":
        raise DamagedError("the header is missing")
    width, height, bits, kind, interlaced = struct.unpack(
        ">IIBBxx?", header[16:]
    )
    request.check_size((height, width))
    file.seek(8)
    chunks = _read_chunks(file.read())
    if kind not in CHANNELS or bits not in (1, 2, 4, 8, 16):
        raise DamagedError(f"colour type {kind} at {bits} bits")

    frames = 1
    if b"acTL" in chunks:
        # The still picture is a page too when it is not the first frame.
        names = list(chunks)
        apart = b"fcTL" not in names[: names.index(b"IDAT")]
        frames = int.from_bytes(chunks[b"acTL"][:4], "big") + apart
    if request.choose_page(frames) > 0:
        if bits == 16:
            raise InputError(
                "only frame 0 of a 16-bit animation can be read in full; "
                "save the frame as a file of its own"
            )
        from lcv.reader import pillow

        file.seek(0)
        return pillow.decode(file, request)

    samples = _read_samples(
        chunks[b"IDAT"], (width, height), CHANNELS[kind], bits, interlaced
    )
    raster = _interpret(samples, kind, bits, chunks)
    raster.notes += request.frame_notes(frames)
    if b"eXIf" in chunks:
        from lcv.reader import pillow

        raster.turn_upright(pillow.exif_orientation(chunks[b"eXIf"]))
    return raster


def _read_chunks(data: bytes) -> dict[bytes, bytes]:
    """The content of the chunks by name, joined where a name repeats."""
    view, start = memoryview(data), 0
    parts: dict[bytes, list[memoryview]] = {}
    while b"IEND" not in parts:
        end = start + 8 + int.from_bytes(view[start : start + 4], "big")
        if end + 4 > len(view):
            raise DamagedError("the data ends early")
        stored = int.from_bytes(view[end : end + 4], "big")
        if zlib.crc32(view[start + 4 : end]) != stored:
            raise DamagedError("a checksum is wrong")
        name = data[start + 4 : start + 8]
        parts.setdefault(name, []).append(view[start + 8 : end])
        start = end + 4
    if b"IDAT" not in parts:
        raise DamagedError("the pixel data is missing")
    return {name: b"".join(pieces) for name, pieces in parts.items()}


def _read_samples(
    data: bytes,
    size: tuple[int, int],
    channels: int,
    bits: int,
    interlaced: bool,
) -> np.ndarray:
    """Decompress and unfilter the pixel data into (H, W, C) samples."""
    width, height = size
    expected = 0
    for x, y, dx, dy in ADAM7 if interlaced else ((0, 0, 1, 1),):
        if columns := len(range(x, width, dx)):
            row = 1 + -(-columns * channels * bits // 8)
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
    samples: np.ndarray, kind: int, bits: int, chunks: dict[bytes, bytes]
) -> Raster:
    """Apply the palette and the tRNS chunk."""
    if kind in (GREY_ALPHA, RGBA):
        return Raster(samples, rgb=kind == RGBA, alpha=True, opaque=2**bits - 1)
    transparency, alpha = chunks.get(b"tRNS"), None
    if kind == PALETTE:
        palette = np.frombuffer(chunks.get(b"PLTE", b""), np.uint8)
        if transparency:
            alpha = np.frombuffer(transparency.ljust(256, b"\xff"), np.uint8)
            alpha = alpha[samples]
        samples = expand_palette(samples[..., 0], palette.reshape(-1, 3))
    else:
        if transparency:
            key = np.frombuffer(transparency, ">u2") & (2**bits - 1)
            alpha = (samples != key).any(axis=-1, keepdims=True)
        if bits < 8:
            samples = widen_to_bytes(samples, bits)
        if alpha is not None and bits > 1:
            alpha = alpha.astype(samples.dtype) * (2 ** max(bits, 8) - 1)
    rgb = samples.shape[-1] == 3
    if alpha is None:
        return Raster(samples, rgb=rgb)
    return Raster(np.concatenate([samples, alpha], -1), rgb=rgb, alpha=True)
