# SPDX-License-Identifier: BSD-3-Clause
"""Read what IPOL's converter writes: a PNG of any kind, at its full depth."""

from pathlib import Path

import numpy as np
from PIL import Image, ImageOps

from lcv.core.alpha import flatten_alpha
from lcv.errors import InputError

# Places in a PNG file. Kind 0 is plain grey, which Pillow reads in full.
_FIRST_CHUNK, _BITS, _KIND, _INTERLACED = 8, 24, 25, 28
_GREY_AND_ALPHA = 4


def read_pixels(path: Path) -> np.ndarray:
    """(H, W, C) samples of a PNG or JPEG file, with any alpha composited."""
    data = path.read_bytes()
    try:
        with Image.open(path, formats=["PNG", "JPEG"]) as file:
            image = ImageOps.exif_transpose(file)
            if file.format == "PNG" and data[_BITS] == 16 and data[_KIND]:
                pixels = _sixteen_bits(data, file.mode, file.size)
            elif image.mode.startswith("I"):
                pixels = np.asarray(image, np.uint16)[..., None]
            else:
                pixels = np.asarray(image.convert("RGBA"))
    except (OSError, SyntaxError, ValueError) as error:
        cause = f"{path.name!r} is not a sound PNG or JPEG file"
        raise InputError(cause, "save it as PNG", code="bad-file") from error
    if pixels.shape[-1] in (2, 4):
        return flatten_alpha(pixels, opaque=np.iinfo(pixels.dtype).max)[0]
    return pixels


def _sixteen_bits(data: bytes, mode: str, size: tuple[int, int]) -> np.ndarray:
    """Pillow holds 8 bits a sample, so it decodes each byte in turn."""
    stream, at = b"", _FIRST_CHUNK
    while at < len(data):  # A chunk is its length, name, content and checksum.
        length = int.from_bytes(data[at : at + 4], "big")
        if data[at + 4 : at + 8] == b"IDAT":
            stream += data[at + 8 : at + 8 + length]
        at += length + 12

    def decode(mode: str, layout: str) -> np.ndarray:
        options = "zip", layout, data[_INTERLACED]
        return np.asarray(Image.frombytes(mode, size, stream, *options))

    if data[_KIND] == _GREY_AND_ALPHA:  # four bytes a pixel
        return decode("RGBA", "RGBA").view(">u2").astype(np.uint16)
    high, low = decode(mode, f"{mode};16B"), decode(mode, f"{mode};16L")
    return high.astype(np.uint16) << 8 | low
