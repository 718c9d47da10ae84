# SPDX-License-Identifier: BSD-3-Clause
"""Decode the samples of one TIFF page, with or without imagecodecs.

This is needed for a right answer where imagecodecs is absent.
Alone, tifffile reads only whole-byte samples that are plain or deflated.
Pillow has the other common codecs, but gets many sample types wrong. So it is
used only to decompress: each strip or tile is handed to it as a small file of
its own, and the bytes that come back are turned into samples here.
"""

import ctypes
import io
import math
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np
import tifffile
from PIL import Image, ImageFile, JpegImagePlugin, TiffImagePlugin

from lcv.errors import InputError
from lcv.reader.formats import DamagedError, has_imagecodecs, unsupported
from lcv.reader.formats.tiff.color import MIN_IS_BLACK, YCBCR
from lcv.reader.request import Request

PLAIN, LZW, JPEG, PACKBITS, LZMA = 1, 5, 7, 32773, 34925
FAX_RLE, FAX_GROUP_3, FAX_GROUP_4 = FAX = (2, 3, 4)
DEFLATE = (8, 32946)
# Predictors: none, differences of samples, and differences of a float's bytes.
UNPREDICTED, HORIZONTAL, FLOATING = PREDICTORS = (1, 2, 3)
LOW_BIT_FIRST = 2  # A fill order.
TAG = tifffile.TIFF.TAGS  # The code of a tag, by its name.
REVERSED_BITS = bytes(int(f"{byte:08b}"[::-1], 2) for byte in range(256))
_FAILED_THREADS: set[int] = set()


def read_page(page: Any, request: Request) -> np.ndarray:
    """The stored samples of a page, in the order of tifffile's axes."""
    key = page.keyframe
    request.check_values(math.prod(key.chunks))
    _check_segments(page)
    compression = getattr(key.compression, "name", key.compression)
    simple = (
        key.compression in (PLAIN, LZMA, *DEFLATE)
        and key.bitspersample == 8 * key.dtype.itemsize
        and key.predictor in (UNPREDICTED, HORIZONTAL)
    )
    if simple or (key.compression not in FAX and has_imagecodecs()):
        if key.compression not in tifffile.TIFF.DECOMPRESSORS:
            cause = f"its compression ({compression}) is not read"
            raise unsupported(cause, "export it uncompressed or with LZW")
        return page.asarray(maxworkers=1)
    if not _can_do_without(key):
        raise InputError(
            f"a TIFF with {compression} compression, predictor "
            f"{int(key.predictor)} and {key.samplesperpixel} samples of "
            f"{key.bitspersample} bits needs the codecs extra",
            "pip install imagecodecs",
            'pip install ".[codecs]" in a clone',
            code="needs-extra",
        )
    try:
        with _watching_libtiff():
            return _assemble(page)
    except OSError as error:
        raise DamagedError("the data cannot be decompressed") from error


def _check_segments(page: Any) -> None:
    """Refuse missing strips or tiles, which tifffile fills with zeros."""
    key, size = page.keyframe, page.parent.filehandle.size
    offsets, counts = page.dataoffsets, page.databytecounts
    if min(len(offsets), len(counts)) < math.prod(key.chunked):
        raise DamagedError("strips or tiles are missing")
    for offset, count in zip(offsets, counts, strict=False):
        # A sparse file marks an empty tile with two zeros.
        if offset + count > size or (offset == 0) != (count == 0):
            raise DamagedError("the data ends early")
    short = 8 * sum(counts) < key.size * key.bitspersample
    if not any(counts) or (key.compression == PLAIN and all(counts) and short):
        raise DamagedError("there is less data than the header declares")


def _can_do_without(key: Any) -> bool:
    """Whether a page can be decoded in full without imagecodecs."""
    whole = key.bitspersample == 8 * key.dtype.itemsize
    if key.compression == JPEG and (key.bitspersample != 8 or key.extrasamples):
        return False
    return (
        key.compression in (PLAIN, LZW, JPEG, PACKBITS, LZMA, *FAX, *DEFLATE)
        and (whole or key.dtype.kind in "bu")
        and key.predictor in (PREDICTORS if whole else (UNPREDICTED,))
        and key.imagedepth == 1
    )


def _assemble(page: Any) -> np.ndarray:
    key, file = page.keyframe, page.parent.filehandle
    planes, _, height, width, samples = key.shaped
    rows = key.tilelength if key.is_tiled else min(key.rowsperstrip, height)
    columns = key.tilewidth if key.is_tiled else width
    grid = (planes, math.ceil(height / rows), math.ceil(width / columns))
    result = np.full((planes, height, width, samples), key.nodata, key.dtype)
    for number, (plane, i, j) in enumerate(np.ndindex(grid)):
        if not page.databytecounts[number]:
            continue
        file.seek(page.dataoffsets[number])
        data = file.read(page.databytecounts[number])
        y, x = i * rows, j * columns
        target = result[plane, y : y + rows, x : x + columns]
        shape = (rows if key.is_tiled else len(target), columns, samples)
        if key.compression == JPEG:
            block = _decode_jpeg(data, key, (rows, columns))
        else:
            block = _to_samples(_decompress(data, key, shape), key, shape)
        block = block[: target.shape[0], : target.shape[1]]
        if block.shape != target.shape:
            raise DamagedError("a strip or tile has the wrong size")
        target[...] = block
    return result


def _decompress(data: bytes, key: Any, shape: tuple[int, ...]) -> np.ndarray:
    """The bytes of a strip or tile, one row of the array for each of its."""
    rows, columns, samples = shape
    row_bytes = math.ceil(columns * samples * key.bitspersample / 8)
    size = rows * row_bytes
    if key.fillorder == LOW_BIT_FIRST:
        data = data.translate(REVERSED_BITS)
    if key.compression in FAX:
        data = _run_libtiff(data, key, columns, rows, bits=1)
    elif key.compression in (LZW, PACKBITS):
        data = _run_libtiff(data, key, row_bytes, rows, bits=8)
    else:
        data = tifffile.TIFF.DECOMPRESSORS[key.compression](data, out=size)
    return np.frombuffer(data, np.uint8, size).reshape(rows, row_bytes)


def _run_libtiff(
    data: bytes, key: Any, width: int, height: int, bits: int
) -> bytes:
    """Decompress data by presenting it as the one strip of a grey TIFF."""
    tags = {
        "ImageWidth": width,
        "ImageLength": height,
        "BitsPerSample": bits,
        "Compression": key.compression,
        "PhotometricInterpretation": MIN_IS_BLACK,  # Pillow inverts nothing.
        "StripOffsets": 0,  # Pillow counts from the end of the tags.
        "RowsPerStrip": height,
        "StripByteCounts": len(data),
    }
    if key.compression == FAX_GROUP_3:
        tags["T4Options"] = key.tags.valueof("T4Options", 0)
    directory, file = TiffImagePlugin.ImageFileDirectory_v2(), io.BytesIO()
    directory.update({TAG[name]: int(value) for name, value in tags.items()})
    directory.save(file)
    file.write(data)
    file.seek(0)
    with _Strip(file) as image:
        return image.tobytes()


class _Strip(TiffImagePlugin.TiffImageFile):
    """A TIFF without Pillow's limit on pixels, for it counts bytes here."""

    load_prepare = ImageFile.ImageFile.load_prepare


@contextmanager
def _watching_libtiff() -> Iterator[None]:
    """Raise the errors that Pillow's libtiff would print from C.

    Some, such as a bad fax code, are reported in no other way. Where libtiff
    is linked statically its handler is out of reach, and nothing is raised.
    """
    try:
        set_handler = ctypes.CDLL(Image.core.__file__).TIFFSetErrorHandler
    except (AttributeError, OSError):
        set_handler = None
    if set_handler is None:
        yield
        return
    set_handler.argtypes = [ctypes.c_void_p]
    set_handler.restype = ctypes.c_void_p
    _FAILED_THREADS.discard(threading.get_ident())
    previous = set_handler(_on_error)  # `quiet` lets one thread in at a time.
    try:
        yield
    finally:
        set_handler(previous)
    if threading.get_ident() in _FAILED_THREADS:
        raise DamagedError("the compressed data has errors")


@ctypes.CFUNCTYPE(None, ctypes.c_void_p, ctypes.c_void_p, ctypes.c_void_p)
def _on_error(*_message: int) -> None:
    _FAILED_THREADS.add(threading.get_ident())


def _to_samples(
    data: np.ndarray, key: Any, shape: tuple[int, ...]
) -> np.ndarray:
    """Unpack rows of bytes into samples, and undo the predictor."""
    rows, columns, samples = shape
    bits, dtype = key.bitspersample, key.dtype
    if bits != 8 * dtype.itemsize:
        digits = np.unpackbits(data, axis=1, count=columns * samples * bits)
        values = np.zeros(shape, f"u{dtype.itemsize}")
        for digit in np.moveaxis(digits.reshape(*shape, bits), -1, 0):
            values *= 2
            values += digit
        return values.astype(dtype)
    if key.predictor == FLOATING:
        # Differences of bytes, the most significant of each row first.
        data = data.reshape(rows, -1, samples).cumsum(axis=1, dtype=np.uint8)
        data = data.reshape(rows, dtype.itemsize, -1).swapaxes(1, 2).copy()
        return data.view(dtype.newbyteorder(">")).reshape(shape)
    unsigned = np.dtype(f"u{dtype.itemsize}")
    words = data.view(unsigned.newbyteorder(key.parent.byteorder))
    words = words.reshape(shape).astype(unsigned)
    if key.predictor == HORIZONTAL:
        words = words.cumsum(axis=1, dtype=unsigned)
    return words.view(dtype.newbyteorder("="))


def _decode_jpeg(data: bytes, key: Any, largest: tuple[int, int]) -> np.ndarray:
    if key.jpegtables:  # Shared tables replace the start-of-image marker.
        data = key.jpegtables[:-2] + data[2:]
    with JpegImagePlugin.JpegImageFile(io.BytesIO(data)) as image:
        # A JPEG may be padded to whole blocks, but not to many times its size.
        if image.width * image.height > 4 * (math.prod(largest) + 64 * 64):
            raise DamagedError("a strip or tile has the wrong size")
        # The TIFF tags give the colour model; Pillow would guess it, and
        # would invert inks as a JPEG file of its own requires.
        stored = "YCbCr" if key.photometric == YCBCR else image.mode
        if "jfif" in image.info and image.mode == "RGB":
            stored = "YCbCr"
        mode, size = image.mode, image.size
    decoded = Image.frombytes(mode, size, data, "jpeg", mode, stored)
    return np.atleast_3d(np.asarray(decoded))
