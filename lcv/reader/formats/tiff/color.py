# SPDX-License-Identifier: BSD-3-Clause
"""Turn the stored samples of a TIFF into grey, colour or channels."""

from dataclasses import replace
from typing import Any

import numpy as np

from lcv.core.alpha import bands
from lcv.core.messages import Message
from lcv.reader.formats import DamagedError, check_dtype, unsupported
from lcv.reader.formats.palette import from_palette, is_ramp
from lcv.reader.formats.samples import cmyk_to_rgb, invert, widen_to_bytes
from lcv.reader.image import ImageFile

MIN_IS_WHITE, MIN_IS_BLACK, RGB, PALETTE, CMYK, YCBCR = 0, 1, 2, 3, 5, 6
COLORS = {MIN_IS_WHITE: 1, MIN_IS_BLACK: 1, PALETTE: 1}
COLORS |= {RGB: 3, YCBCR: 3, CMYK: 4}
PREMULTIPLIED, STRAIGHT = 1, 2
INTERLEAVED = 1  # A planar configuration.
CMYK_INKS = 1  # An ink set.
JPEG = (6, 7, 33007, 34892)
_MIRRORED = (
    "the file declares its minimum to be white, so its values are mirrored "
    "within their range"
)
_INVERTED = (
    "it has an inverting look-up table and is read as displayed, so each "
    "value is the complement of the stored one"
)


def is_grey(page: Any) -> bool:
    """Whether a page has one sample a pixel and no colour."""
    if page.photometric == PALETTE and page.colormap is not None:
        palette = _palette(page)
        return is_ramp(palette) or bool((palette == palette[:, :1]).all())
    return page.samplesperpixel == 1


def check_color(page: Any) -> None:
    """Refuse, before decoding, samples that `interpret` would get wrong."""
    bits, kind = page.bitspersample, page.photometric
    if not _known_depth(page.dtype, bits):
        cure = "export it with 8, 16 or 32 bits a sample"
        raise unsupported(f"its samples of {bits} bits are not read", cure)
    check_dtype(page.dtype)
    # Only the JPEG decoder turns YCbCr into RGB.
    from_jpeg = page.compression in JPEG and page.planarconfig == INTERLEAVED
    odd_inks = kind == CMYK and page.tags.valueof("InkSet", 1) != CMYK_INKS
    if kind not in COLORS or odd_inks or (kind == YCBCR and not from_jpeg):
        cause = f"its colour model ({getattr(kind, 'name', kind)}) is not read"
        raise unsupported(cause, "export it as RGB or grey")
    if page.samplesperpixel < COLORS[kind]:
        raise DamagedError("it has too few samples for its colour model")
    if kind == PALETTE and page.dtype.kind == "f":
        raise DamagedError("its palette indices are not whole numbers")


def _known_depth(dtype: np.dtype | None, bits: object) -> bool:
    if dtype is None or not isinstance(bits, int):
        return False
    if dtype.kind in "fc" or bits == 8 * dtype.itemsize:
        return True
    # Writers disagree on the byte order of wider packed integers.
    return dtype.kind in "bu" and bits < 16


def interpret(samples: np.ndarray, page: Any, stored: bool) -> ImageFile:
    """Interpret ([Z,] H, W, C, S) samples: C channels of S samples each."""
    bits = page.bitspersample
    kind = _color_model(page, samples.shape[-2], stored)
    full = _full_scale(samples.dtype, bits)
    narrow = 1 < bits < 8 and samples.dtype.kind == "u"
    if narrow and kind != PALETTE and not stored:
        samples, full = widen_to_bytes(samples, bits), 255
    colors, extras = np.split(samples, [COLORS[kind]], axis=-1)

    alpha = None
    if found := _find_alpha(page, kind, extras):
        place, meaning = found
        alpha = extras[..., 0, place, None]
        extras = np.delete(extras, place, axis=-1)
        if meaning == PREMULTIPLIED and kind != PALETTE:
            colors = _unmultiply(colors, alpha[..., None], full)

    notes, reordered = [], kind == MIN_IS_WHITE
    if kind == MIN_IS_WHITE:
        colors = invert(colors, full)
        if colors.dtype.kind == "f":
            notes.append(Message("display-values", _MIRRORED))
        elif page.parent.is_imagej:
            notes.append(Message("display-values", _INVERTED))
    elif kind == CMYK:
        colors = cmyk_to_rgb(colors, full)
    elif kind == PALETTE:
        looked_up = _look_up(colors[..., 0, 0], page, stored)
        colors, notes = looked_up.pixels[..., None, :], [*looked_up.notes]
        reordered = looked_up.reordered
        if alpha is not None:
            opacity = alpha / full
            full = np.iinfo(colors.dtype).max
            alpha = np.rint(opacity * full).astype(colors.dtype)

    rgb = colors.shape[-2:] == (1, 3)
    padding = rgb and (extras.size == 0 or (extras == extras.flat[0]).all())
    if extras.size and not padding:
        colors, rgb = np.concatenate([colors, extras], axis=-1), False
    colors = colors.reshape(*colors.shape[:-2], -1)
    image = ImageFile(colors, rgb=rgb, reordered=reordered, notes=(*notes,))
    if alpha is None:
        return image
    pixels = np.concatenate([colors, alpha], axis=-1)
    opaque = full if alpha.dtype.kind == "u" else None
    return replace(image, pixels=pixels, alpha=True, opaque=opaque)


def _color_model(page: Any, channels: int, stored: bool) -> int:
    """The photometric interpretation to apply."""
    kind = page.photometric
    if kind == PALETTE and channels > 1:
        return MIN_IS_BLACK  # The table only tints a measured channel.
    # Without the tag tifffile assumes min-is-white, which suits only a fax.
    told = "PhotometricInterpretation" in page.tags or page.bitspersample == 1
    if kind == MIN_IS_WHITE and (stored or not told):
        return MIN_IS_BLACK
    return kind


def _find_alpha(
    page: Any, kind: int, extras: np.ndarray
) -> tuple[int, int] | None:
    """The place of alpha among the extra samples, and how it is applied."""
    channels, count = extras.shape[-2:]
    meanings = page.extrasamples
    if not meanings and kind == RGB and count == 1:
        # Some programs write RGBA without saying what the fourth sample is.
        meanings = [STRAIGHT]
    for place, meaning in enumerate(meanings[:count]):
        if channels == 1 and meaning in (PREMULTIPLIED, STRAIGHT):
            return place, meaning
    return None


def _look_up(indices: np.ndarray, page: Any, stored: bool) -> ImageFile:
    if indices.dtype == bool:
        indices = indices.astype(np.uint8)
    tiff = page.parent
    ome = tiff.pages.first.is_ome
    measured = ome or tiff.is_imagej or tiff.is_lsm or tiff.is_stk
    return from_palette(indices, _palette(page), None, stored, measured)


def _full_scale(dtype: np.dtype, bits: int) -> int:
    if dtype.kind == "f":
        return 1
    value_bits = bits - 1 if dtype.kind == "i" else bits
    return 2**value_bits - 1


def _unmultiply(colors: np.ndarray, alpha: np.ndarray, full: int) -> np.ndarray:
    result = np.empty(colors.shape, colors.dtype)
    for band in bands(colors):
        straight, weight = colors[band].astype(np.float64), alpha[band] / full
        np.divide(straight, weight, out=straight, where=weight > 0)
        if colors.dtype.kind != "f":
            straight = np.rint(np.minimum(straight, full))
        result[band] = straight
    return result


def _palette(page: Any) -> np.ndarray:
    """The (N, 3) colours, as bytes unless they really have 16 bits."""
    if page.colormap is None:
        raise DamagedError("the palette is missing")
    table = np.asarray(page.colormap, np.uint16).reshape(3, -1).T
    high, low = np.divmod(table, 256)
    if not high.any():  # Bytes, stored without scaling.
        return low.astype(np.uint8)
    if ((low == 0) | (low == high)).all():  # Bytes times 256 or 257.
        return high.astype(np.uint8)
    return table
