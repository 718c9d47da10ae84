# SPDX-License-Identifier: BSD-3-Clause
"""JPEG, GIF, BMP, WebP and animated PNG: 8-bit formats, read by Pillow."""

import importlib
import struct
from typing import Any, BinaryIO

import numpy as np
from PIL import Image

from lcv.errors import InputError
from lcv.reader.raster import Raster, cmyk_to_rgb, merge_grey
from lcv.reader.request import Request

PLUGINS = {
    b"\xff\xd8": "Jpeg",
    b"GI": "Gif",
    b"BM": "Bmp",
    b"RI": "WebP",
    b"\x89P": "Png",
}
ORIENTATION = 0x0112


def decode(file: BinaryIO, request: Request) -> Raster:
    """Read one frame, as a viewer would have drawn it."""
    head = file.read(32)
    file.seek(0)
    plugin = PLUGINS[head[:2]]
    # These two plugins may allocate their canvas as soon as they open.
    if plugin == "WebP":
        request.check_size(_webp_shape(head))
    elif plugin == "Gif":
        request.check_size(
            [n or 1 for n in struct.unpack("<6x2H", head[:10])][::-1]
        )
    try:
        with open_plugin(plugin, file) as image:
            request.check_size(image.size[::-1])
            frames = getattr(image, "n_frames", 1)
            for frame in range(1, request.choose_page(frames) + 1):
                image.seek(frame)
                request.check_size(image.size[::-1])  # A GIF can grow.
            if plugin == "Bmp" and image.mode in ("1", "L"):
                raster = _grey_bitmap(image, file, head)
            else:
                raster = _to_raster(image)
            raster.turn_upright(exif_orientation(image.info.get("exif", b"")))
    except Image.DecompressionBombError as error:
        raise InputError(
            "it is larger than Pillow accepts in this format, whatever "
            "--max-pixels says; shrink it, or convert it to PNG or TIFF"
        ) from error
    raster.notes += request.frame_notes(frames)
    return raster


def open_plugin(plugin: str, file: BinaryIO) -> Any:
    """Open a file without `Image.open` and its process-wide size limit."""
    module = importlib.import_module(f"PIL.{plugin}ImagePlugin")
    return getattr(module, f"{plugin}ImageFile")(file)


def exif_orientation(block: bytes) -> object:
    """The orientation in an EXIF block, or None."""
    if not block:
        return None
    try:
        exif = Image.Exif()
        exif.load(block)
        return exif.get(ORIENTATION)
    except Exception:  # Viewers too show a picture whose EXIF is garbled.
        return None


def _to_raster(image: Any) -> Raster:
    if image.mode == "CMYK":
        return Raster(cmyk_to_rgb(np.asarray(image), 255), rgb=True)
    indexed = image.mode == "P" or image.format == "GIF"
    alpha = image.has_transparency_data
    mode = "L" if image.mode in ("1", "L", "LA") and not indexed else "RGB"
    mode += "A" * alpha
    samples = np.atleast_3d(
        np.asarray(image if image.mode == mode else image.convert(mode))
    )
    if indexed:
        colours = merge_grey(samples[..., :3])
        samples = np.concatenate([colours, samples[..., 3:]], axis=-1)
    return Raster(samples, rgb=samples.shape[-1] > 2, alpha=alpha)


def _grey_bitmap(image: Any, file: BinaryIO, head: bytes) -> Raster:
    """Read a BMP whose palette is black and white, or the ramp 0, 1, 2...

    Pillow takes the first for one bit a pixel and the second for eight,
    whatever the header says.
    """
    codec, _, offset, arguments = image.tile[0]
    if codec != "raw":
        return _to_raster(image)
    bits = head[24 if head[14] == 12 else 28]  # OS/2 has a shorter header.
    rawmode = "P" if bits == 8 else f"P;{bits}"
    file.seek(offset)
    indices = Image.frombytes(
        "P", image.size, file.read(), "raw", rawmode, *arguments[1:]
    )
    samples = np.asarray(indices)[..., None]
    return Raster(samples != 0 if image.mode == "1" else samples)


def _webp_shape(head: bytes) -> tuple[int, int]:
    """(H, W) from the first chunk: extended, lossless or lossy."""
    if head[12:16] == b"VP8X":
        size = int.from_bytes(head[24:30], "little")
        return (size >> 24) + 1, (size & 0xFFFFFF) + 1
    if head[12:16] == b"VP8L":
        size = int.from_bytes(head[21:25], "little")
        return (size >> 14 & 0x3FFF) + 1, (size & 0x3FFF) + 1
    width, height = struct.unpack("<2H", head[26:30])
    return height & 0x3FFF, width & 0x3FFF
