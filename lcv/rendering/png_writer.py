# SPDX-License-Identifier: BSD-3-Clause
"""Write a large picture as a PNG, quickly.

Pillow tries four filters on every row and uses one core, which takes most of
a run on a photograph. Here each row is stored as its difference from the row
above, and bands of rows are compressed side by side, as pigz does.
"""

import os
import struct
import zlib
from concurrent.futures import ThreadPoolExecutor

import numpy as np

_SIGNATURE = b"\x89PNG\r\n\x1a\n"
_GREY, _RGB = 0, 2  # the format's colour types
_UP = 2  # the format's number for the filter "minus the row above"
_ZLIB_HEADER = b"\x78\x01"  # deflate, with a window of 32 kB
_BAND = 1 << 20  # bytes that one thread compresses at a time
_THREADS = 4  # at most; with more, drawing is what one waits for


def large_png(pixels: np.ndarray, software: str) -> bytes:
    """An (H, W) or (H, W, 3) uint8 array, with the name of its writer."""
    height, width = pixels.shape[:2]
    kind = _GREY if pixels.ndim == 2 else _RGB
    # 8 bits a sample; the usual compression and filters; no interlacing.
    header = struct.pack(">IIBBBBB", width, height, 8, kind, 0, 0, 0)
    return b"".join(
        [
            _SIGNATURE,
            _chunk(b"IHDR", header),
            _chunk(b"tEXt", b"Software\0" + software.encode()),
            *_data_chunks(pixels.reshape(height, -1)),
            _chunk(b"IEND", b""),
        ]
    )


def _data_chunks(rows: np.ndarray) -> list[bytes]:
    """One zlib stream of the filtered rows, with a chunk for each band."""
    lines = np.empty((len(rows), 1 + rows.shape[1]), np.uint8)
    lines[:, 0] = _UP
    lines[0, 1:] = rows[0]
    np.subtract(rows[1:], rows[:-1], out=lines[1:, 1:])  # modulo 256
    stream = lines.reshape(-1).data
    bands = [stream[i : i + _BAND] for i in range(0, len(stream), _BAND)]
    with ThreadPoolExecutor(min(_THREADS, os.cpu_count() or 1)) as pool:
        compressed = pool.map(_band_chunk, bands)
        checksum = struct.pack(">I", zlib.adler32(stream))
        last_block = zlib.compressobj(wbits=-zlib.MAX_WBITS).flush()
        return [
            _chunk(b"IDAT", _ZLIB_HEADER),
            *compressed,
            _chunk(b"IDAT", last_block + checksum),
        ]


def _band_chunk(band: memoryview) -> bytes:
    """Deflate blocks that end on a whole byte, so that others can follow.

    Looking only for runs is the fastest, and a photograph repeats little else.
    """
    deflate = zlib.compressobj(1, wbits=-zlib.MAX_WBITS, strategy=zlib.Z_RLE)
    blocks = deflate.compress(band) + deflate.flush(zlib.Z_SYNC_FLUSH)
    return _chunk(b"IDAT", blocks)


def _chunk(name: bytes, data: bytes) -> bytes:
    length = struct.pack(">I", len(data))
    checksum = struct.pack(">I", zlib.crc32(data, zlib.crc32(name)))
    return b"".join([length, name, data, checksum])
