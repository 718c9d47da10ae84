# SPDX-License-Identifier: BSD-3-Clause
"""JPEG, GIF, BMP, WebP and animated PNG: 8-bit formats, read by Pillow.

Only what Pillow gets wrong, or allocates unasked, is parsed here.
"""

import importlib
import math
import struct
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import Any, BinaryIO

import numpy as np
from PIL import Image
from PIL.ExifTags import Base as Tag

from lcv.core.messages import Message
from lcv.errors import InputError
from lcv.reader.formats import Opened
from lcv.reader.formats.palette import from_palette
from lcv.reader.formats.samples import cmyk_to_rgb, merge_grey, upright
from lcv.reader.image import Header, ImageFile, noted
from lcv.reader.request import Request

PLUGINS = {
    b"\xff\xd8": "Jpeg",
    b"GI": "Gif",
    b"BM": "Bmp",
    b"RI": "WebP",
    b"\x89P": "Png",
}
GREY_MODES = ("1", "L", "LA", "La")
_OS2_HEADER_BYTES = 12  # Its BMP header gives the size in shorter fields.
_VP8_SIDES = 2**14  # WebP gives a side in 14 bits,
_VP8X_SIDES = 2**24  # or in 24 if the file is extended.
_JPEG_MASK = Message(
    "mask-values",
    "JPEG adds faint values around each edge, and they count as labels",
    "save it as PNG",
)


@contextmanager
def _pillows_limit() -> Iterator[None]:
    try:
        yield
    except Image.DecompressionBombError as error:
        cause = "it is over Pillow's own, fixed limit on pixels for this format"
        cures = "shrink it", "convert it to PNG or TIFF"
        raise InputError(cause, *cures, code="too-large") from error


@_pillows_limit()
def open_image(file: BinaryIO, request: Request) -> Opened:
    """Open one frame, to be read as a viewer would have drawn it."""
    head = file.read(34)
    file.seek(0)
    plugin = PLUGINS[head[:2]]
    # These two plugins may allocate their canvas as soon as they open.
    if plugin == "WebP":
        request.check_size(_webp_shape(head))
    elif plugin == "Gif":
        width, height = struct.unpack("<6x2H", head[:10])
        request.check_size((height or 1, width or 1))
    # Not by Image.open, whose limit on pixels is one for the whole process.
    module = importlib.import_module(f"PIL.{plugin}ImagePlugin")
    opened = getattr(module, f"{plugin}ImageFile")(file)
    part = request.choose_part(getattr(opened, "n_frames", 1))
    grey = opened.mode in GREY_MODES and part.frame == 0

    @_pillows_limit()
    def read() -> ImageFile:
        for frame in range(1, part.frame + 1):
            opened.seek(frame)
            request.check_size(opened.size[::-1])  # A GIF can grow.
        image = _grey_bitmap(opened, file, head) if plugin == "Bmp" else None
        image = image or convert(opened, request.stored)
        if request.stored and plugin == "Jpeg":
            image = noted(image, _JPEG_MASK)
        orientation = exif_orientation(opened.info.get("exif"))
        return upright(replace(image, dpi=_dpi(opened)), orientation)

    return Header(opened.size[::-1], 1 if grey else 3, part), read


def exif_orientation(block: bytes | None) -> object:
    """The orientation in an EXIF block, or None."""
    if not block:
        return None
    try:
        exif = Image.Exif()
        exif.load(block)
        return exif.get(Tag.Orientation)
    except Exception:  # Viewers too show a picture whose EXIF is garbled.
        return None


def convert(image: Any, stored: bool = False) -> ImageFile:
    """The samples of a Pillow image in any mode."""
    if image.mode == "CMYK":
        return ImageFile(cmyk_to_rgb(np.asarray(image), 255), rgb=True)
    if image.mode in ("P", "PA"):
        return _from_palette(image, stored)
    alpha = image.has_transparency_data
    deep = image.mode == "F" or image.mode.startswith("I")
    if deep or (image.mode == "1" and not alpha):
        return ImageFile(np.atleast_3d(np.asarray(image)))
    mode = "L" if image.mode in GREY_MODES else "RGB"
    mode += "A" if alpha else ""
    converted = image if image.mode == mode else image.convert(mode)
    samples = np.atleast_3d(np.asarray(converted))
    if image.format == "GIF" and mode.startswith("RGB"):
        # Pillow draws the later frames of a grey animation in colour.
        colors = merge_grey(samples[..., :3])
        samples = np.concatenate([colors, samples[..., 3:]], axis=-1)
    return ImageFile(samples, rgb=samples.shape[-1] > 2, alpha=alpha)


def _from_palette(image: Any, stored: bool) -> ImageFile:
    indices = np.atleast_3d(np.asarray(image))[..., 0]
    # As in viewers, an index beyond the palette is black.
    palette = np.zeros((256, 3), np.uint8)
    listed = np.reshape(image.getpalette("RGB") or [], (-1, 3))
    palette[: len(listed)] = listed
    alpha = None
    if image.has_transparency_data:
        alpha = np.asarray(image.convert("RGBA").getchannel("A"))
    description = str(getattr(image, "tag_v2", {}).get(Tag.ImageDescription))
    measured = description.startswith("ImageJ=") or "<OME" in description
    return from_palette(indices, palette, alpha, stored, measured)


def _dpi(image: Any) -> tuple[float, float] | None:
    """The resolution (Y, X), if the file gives a sound one."""
    try:
        x, y = map(float, image.info["dpi"])
    except (KeyError, TypeError, ValueError, ZeroDivisionError):
        return None
    return (y, x) if 0 < x < math.inf and 0 < y < math.inf else None


def _grey_bitmap(image: Any, file: BinaryIO, head: bytes) -> ImageFile | None:
    """Read a plain BMP whose palette is black and white, or 0, 1, 2...

    Pillow takes the first for one bit a pixel and the second for eight,
    whatever the header says.
    """
    if image.mode not in ("1", "L") or image.info["compression"]:
        return None
    offset, header_bytes = struct.unpack("<10x2I", head[:18])
    os2 = header_bytes == _OS2_HEADER_BYTES
    bits = head[24] if os2 else head[28]
    if offset <= 14 + header_bytes:  # Some writers leave out the palette.
        offset = file.tell()
    stride = 4 * math.ceil(image.width * bits / 32)
    row_order = 1 if head[25] == 0xFF and not os2 else -1  # A negative height.
    file.seek(offset)
    layout = "P" if bits == 8 else f"P;{bits}", stride, row_order
    indices = Image.frombytes("P", image.size, file.read(), "raw", *layout)
    samples = np.asarray(indices)[..., None]
    return ImageFile(samples != 0 if image.mode == "1" else samples)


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
