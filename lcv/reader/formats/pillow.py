# SPDX-License-Identifier: BSD-3-Clause
"""JPEG, GIF, BMP, WebP and animated PNG: 8-bit formats, read by Pillow."""

import importlib
import math
import struct
from typing import Any, BinaryIO

import numpy as np
from PIL import Image

from lcv.errors import InputError
from lcv.reader.palette import from_palette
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
_DESCRIPTION = 270  # A tag of a TIFF.
GREY_MODES = ("1", "L", "LA", "La")
_OS2_HEADER_BYTES = 12  # Its BMP header gives the size in shorter fields.
_VP8_SIDES = 2**14  # WebP gives a side in 14 bits,
_VP8X_SIDES = 2**24  # or in 24 if the file is extended.


def decode(file: BinaryIO, request: Request) -> Raster:
    """Read one frame, as a viewer would have drawn it."""
    head = file.read(32)
    file.seek(0)
    plugin = PLUGINS[head[:2]]
    # These two plugins may allocate their canvas as soon as they open.
    if plugin == "WebP":
        request.check_size(_webp_shape(head), channels=3)
    elif plugin == "Gif":
        width, height = struct.unpack("<6x2H", head[:10])
        request.check_size((height or 1, width or 1), channels=3)
    try:
        with open_plugin(plugin, file) as image:
            request.check_size(image.size[::-1], len(image.getbands()))
            part = request.choose_part(getattr(image, "n_frames", 1))
            for frame in range(1, part.frame + 1):
                image.seek(frame)
                request.check_size(image.size[::-1])  # A GIF can grow.
            if plugin == "Bmp" and image.mode in ("1", "L"):
                raster = _grey_bitmap(image, file, head)
            else:
                raster = to_raster(image, request.stored)
            raster.dpi = _dpi(image)
            raster.turn_upright(exif_orientation(image.info.get("exif", b"")))
    except Image.DecompressionBombError as error:
        raise InputError(
            "it is over Pillow's own, fixed limit on pixels for this format; "
            "shrink it, or convert it to PNG or TIFF"
        ) from error
    raster.part = part
    if request.stored and plugin == "Jpeg":
        raster.notes.append(
            "JPEG adds faint values around each edge, and they count as "
            "labels; save it as PNG"
        )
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


def to_raster(image: Any, stored: bool = False) -> Raster:
    """The samples of a Pillow image in any mode."""
    if image.mode == "CMYK":
        return Raster(cmyk_to_rgb(np.asarray(image), 255), rgb=True)
    if image.mode in ("P", "PA"):
        return _palette_raster(image, stored)
    if image.mode == "F" or image.mode.startswith("I"):  # Deep grey.
        return Raster(np.atleast_3d(np.asarray(image)))
    if image.mode == "1" and not image.has_transparency_data:
        return Raster(np.atleast_3d(np.asarray(image)))
    alpha = image.has_transparency_data
    mode = "L" if image.mode in GREY_MODES else "RGB"
    mode += "A" if alpha else ""
    converted = image if image.mode == mode else image.convert(mode)
    samples = np.atleast_3d(np.asarray(converted))
    if image.format == "GIF" and mode.startswith("RGB"):
        # Pillow draws the later frames of a grey animation in colour.
        colors = merge_grey(samples[..., :3])
        samples = np.concatenate([colors, samples[..., 3:]], axis=-1)
    return Raster(samples, rgb=samples.shape[-1] > 2, alpha=alpha)


def _palette_raster(image: Any, stored: bool) -> Raster:
    indices = np.atleast_3d(np.asarray(image))[..., 0]
    # As in viewers, an index beyond the palette is black.
    palette = np.zeros((256, 3), np.uint8)
    listed = np.reshape(image.getpalette("RGB") or [], (-1, 3))
    palette[: len(listed)] = listed
    alpha = None
    if image.has_transparency_data:
        alpha = np.asarray(image.convert("RGBA").getchannel("A"))
    description = str(getattr(image, "tag_v2", {}).get(_DESCRIPTION))
    measured = description.startswith("ImageJ=") or "<OME" in description
    return from_palette(indices, palette, alpha, stored, measured)


def _dpi(image: Any) -> tuple[float, float] | None:
    """The resolution (Y, X), if the file gives a sound one."""
    try:
        x, y = map(float, image.info["dpi"])
    except (KeyError, TypeError, ValueError, ZeroDivisionError):
        return None
    return (y, x) if 0 < x < math.inf and 0 < y < math.inf else None


def _grey_bitmap(image: Any, file: BinaryIO, head: bytes) -> Raster:
    """Read a BMP whose palette is black and white, or the ramp 0, 1, 2...

    Pillow takes the first for one bit a pixel and the second for eight,
    whatever the header says.
    """
    codec, _, offset, arguments = image.tile[0]
    if codec != "raw":
        return to_raster(image)
    header_bytes = head[14]
    bits = head[24] if header_bytes == _OS2_HEADER_BYTES else head[28]
    rawmode = "P" if bits == 8 else f"P;{bits}"
    file.seek(offset)
    indices = Image.frombytes(
        "P", image.size, file.read(), "raw", rawmode, *arguments[1:]
    )
    samples = np.asarray(indices)[..., None]
    return Raster(samples != 0 if image.mode == "1" else samples)


def _webp_shape(head: bytes) -> tuple[int, int]:
    """(H, W) from the first chunk: extended, lossless or lossy."""
    name = head[12:16]
    if name == b"VP8X":
        sides = int.from_bytes(head[24:30], "little")
        height, width = divmod(sides, _VP8X_SIDES)
        return height + 1, width + 1
    if name == b"VP8L":
        sides = int.from_bytes(head[21:25], "little")
        height, width = divmod(sides, _VP8_SIDES)
        return height % _VP8_SIDES + 1, width + 1
    width, height = struct.unpack("<2H", head[26:30])
    return height % _VP8_SIDES, width % _VP8_SIDES
