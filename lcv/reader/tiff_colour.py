# SPDX-License-Identifier: BSD-3-Clause
"""Turn the stored samples of a TIFF into what a viewer shows."""

from typing import Any

import numpy as np

from lcv.errors import InputError
from lcv.reader.raster import (
    DamagedError,
    Raster,
    check_dtype,
    cmyk_to_rgb,
    expand_palette,
    widen_to_bytes,
)

MIN_IS_WHITE, MIN_IS_BLACK, RGB, PALETTE, CMYK, YCBCR = 0, 1, 2, 3, 5, 6
COLOURS = {
    MIN_IS_WHITE: 1,
    MIN_IS_BLACK: 1,
    RGB: 3,
    PALETTE: 1,
    CMYK: 4,
    YCBCR: 3,
}
PREMULTIPLIED, STRAIGHT = 1, 2
PHOTOMETRIC_TAG, INK_SET_TAG = 262, 332
JPEG = (6, 7, 33007, 34892)


def is_grey(page: Any) -> bool:
    """Whether a page has one sample a pixel and no colour."""
    if page.photometric == PALETTE and page.colormap is not None:
        return bool((page.colormap == page.colormap[0]).all())
    return page.samplesperpixel == 1


def check_colour(page: Any) -> None:
    """Refuse, before decoding, samples that `interpret` would get wrong."""
    if not _known_depth(page.dtype, page.bitspersample):
        raise InputError(
            f"its samples of {page.bitspersample} bits are not read; export "
            "it with 8, 16 or 32 bits a sample"
        )
    check_dtype(page.dtype)
    kind = page.photometric
    # Only the JPEG decoder turns YCbCr into RGB.
    from_jpeg = page.compression in JPEG and page.planarconfig == 1
    if (
        kind not in COLOURS
        or (kind == YCBCR and not from_jpeg)
        or (kind == CMYK and page.tags.valueof(INK_SET_TAG, 1) != 1)
    ):
        raise InputError(
            f"its colour model ({getattr(kind, 'name', kind)}) is not read; "
            "export it as RGB or grey"
        )
    if page.samplesperpixel < COLOURS[kind]:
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


def interpret(samples: np.ndarray, page: Any) -> Raster:
    """Interpret ([Z,] H, W, C, S) samples: C channels of S samples each."""
    kind, bits = page.photometric, page.bitspersample
    if kind == MIN_IS_WHITE and PHOTOMETRIC_TAG not in page.tags and bits > 1:
        kind = MIN_IS_BLACK  # tifffile's default suits only a fax.
    channels = samples.shape[-2]
    if kind == PALETTE and channels > 1:
        kind = MIN_IS_BLACK  # The table only tints a measured channel.
    full = _full_scale(samples.dtype, bits)
    if 1 < bits < 8 and kind != PALETTE and samples.dtype.kind == "u":
        samples, full = widen_to_bytes(samples, bits), 255
    colours, extras = np.split(samples, [COLOURS[kind]], axis=-1)

    # Some programs write RGBA without saying what the fourth sample is.
    bare_rgba = kind == RGB and extras.shape[-1] == 1
    meanings = list(page.extrasamples or [STRAIGHT] * bare_rgba)
    alphas = [
        i for i, m in enumerate(meanings) if m in (PREMULTIPLIED, STRAIGHT)
    ]
    alpha = None
    if alphas and channels == 1 and alphas[0] < extras.shape[-1]:
        alpha = extras[..., 0, alphas[0], None]
        extras = np.delete(extras, alphas[0], axis=-1)
        if meanings[alphas[0]] == PREMULTIPLIED and kind != PALETTE:
            colours = _unmultiply(colours, alpha[..., None], full)

    notes = []
    if kind == MIN_IS_WHITE:
        colours = _invert(colours, full)
        if colours.dtype.kind == "f":
            notes.append(
                "the file declares its minimum to be white, so its values "
                "are mirrored within their range"
            )
    elif kind == CMYK:
        colours = cmyk_to_rgb(colours, full)
    elif kind == PALETTE:
        indices = colours[..., 0]
        indices = indices.view(np.uint8) if indices.dtype == bool else indices
        colours = expand_palette(indices, _palette(page))
        if alpha is not None:
            share, full = alpha / full, np.iinfo(colours.dtype).max
            alpha = np.rint(share * full).astype(colours.dtype)

    rgb = colours.shape[-2:] == (1, 3)
    padding = rgb and (extras.size == 0 or (extras == extras.flat[0]).all())
    if extras.size and not padding:
        colours, rgb = np.concatenate([colours, extras], axis=-1), False
    colours = colours.reshape(*colours.shape[:-2], -1)
    if alpha is None:
        return Raster(colours, rgb=rgb, notes=notes)
    opaque = full if alpha.dtype.kind == "u" else None
    colours = np.concatenate([colours, alpha], axis=-1)
    return Raster(colours, rgb=rgb, alpha=True, opaque=opaque, notes=notes)


def _full_scale(dtype: np.dtype, bits: int) -> int:
    if dtype.kind == "f":
        return 1
    return 2 ** (bits - (dtype.kind == "i")) - 1


def _invert(grey: np.ndarray, full: int) -> np.ndarray:
    if grey.dtype.kind in "bi":
        return ~grey
    if grey.dtype.kind == "u":
        return grey.dtype.type(full) - grey
    finite = grey[np.isfinite(grey)]
    ends = float(finite.min()) + float(finite.max()) if finite.size else 0.0
    return (ends - grey.astype(np.float64)).astype(grey.dtype)


def _unmultiply(
    colours: np.ndarray, alpha: np.ndarray, full: int
) -> np.ndarray:
    straight = colours.astype(np.float64)
    np.divide(straight, alpha / full, out=straight, where=alpha > 0)
    if colours.dtype.kind != "f":
        straight = np.rint(np.minimum(straight, full))
    return straight.astype(colours.dtype)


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
