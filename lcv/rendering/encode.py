# SPDX-License-Identifier: BSD-3-Clause
"""A picture as the bytes of a PNG, marked as written by this program.

Large pictures are written here, for speed. Pillow tries four filters on every
row, and takes over twice as long on one core; it cannot use a second.
"""

import io
import struct
import zlib

import numpy as np
from PIL import Image, PngImagePlugin

from lcv.core.chunks import chunks
from lcv.core.threads import Workers

#: Written near the start of every output. A rerun replaces only such files.
MARK = "lcv-mbo"
_LARGE = 1 << 19  # pixels from which a PNG's speed matters more than its size
_BAND = 1 << 20  # bytes that a thread compresses at a time
_COLOR_TYPES = {1: 0, 3: 2, 4: 6}  # the format's, by the number of channels
_UP = 2  # the format's number for the filter "minus the row above"
_ZLIB_HEADER = b"\x78\x01"  # deflate, with a window of 32 kB
_RAW = -zlib.MAX_WBITS  # deflate blocks without header or checksum


def png(pixels: np.ndarray, effort: int = 1, dpi: tuple | None = None) -> bytes:
    """Boolean or 8-bit pixels. ``effort`` is zlib's, and ``dpi`` is (Y, X)."""
    large = pixels.shape[0] * pixels.shape[1] >= _LARGE
    if large and effort == 1 and pixels.dtype == np.uint8 and not dpi:
        return _large_png(pixels)
    file, info = io.BytesIO(), PngImagePlugin.PngInfo()
    info.add_text("Software", MARK)
    Image.fromarray(pixels).save(
        file, "PNG", compress_level=effort, pnginfo=info, dpi=dpi and dpi[::-1]
    )
    return file.getvalue()


def _large_png(pixels: np.ndarray) -> bytes:
    H, W = pixels.shape[:2]
    rows = pixels.reshape(H, -1)
    lines = np.hstack([np.full((H, 1), _UP, np.uint8), rows])
    lines[1:, 1:] -= rows[:-1]
    data = lines.ravel().data

    def deflated(band: slice) -> bytes:
        # Z_RLE is the fastest, and a photograph repeats little else than runs.
        stream = zlib.compressobj(1, wbits=_RAW, strategy=zlib.Z_RLE)
        # Z_SYNC_FLUSH ends on a whole byte, so that the next band can follow.
        end = zlib.Z_FINISH if band.stop == len(data) else zlib.Z_SYNC_FLUSH
        return _chunk(b"IDAT", stream.compress(data[band]) + stream.flush(end))

    kind = _COLOR_TYPES[pixels[0, 0].size]
    parts = [
        b"\x89PNG\r\n\x1a\n",
        # 8 bits a sample; the usual compression and filters; no interlacing.
        _chunk(b"IHDR", struct.pack(">IIBBxxx", W, H, 8, kind)),
        _chunk(b"tEXt", b"Software\0" + MARK.encode()),
        _chunk(b"IDAT", _ZLIB_HEADER),
        *Workers(H * W).map(deflated, chunks(len(data), _BAND)),
        _chunk(b"IDAT", struct.pack(">I", zlib.adler32(data))),
        _chunk(b"IEND", b""),
    ]
    return b"".join(parts)


def _chunk(name: bytes, data: bytes) -> bytes:
    checksum = struct.pack(">I", zlib.crc32(data, zlib.crc32(name)))
    return struct.pack(">I", len(data)) + name + data + checksum
