# SPDX-License-Identifier: BSD-3-Clause
"""The conversions of stored samples that several adapters share."""

from dataclasses import replace
from typing import Any

import numpy as np

from lcv.core.alpha import bands
from lcv.reader.image import ImageFile

GDAL_NODATA = 42113  # A tag of a TIFF.
# The orientations that call for each step, in the order of the steps.
_TRANSPOSED, _MIRRORED, _UPSIDE_DOWN = (5, 6, 7, 8), (2, 3, 6, 7), (3, 4, 7, 8)
# The largest float32 is a usual no-data value, and may be given to 6 digits.
_HUGE, _ROUNDING = 1e38, 1e-5


def upright(image: ImageFile, orientation: object) -> ImageFile:
    """Apply an EXIF or TIFF orientation; 1 and unknown values do nothing."""
    pixels, dpi, calibration = image.pixels, image.dpi, image.calibration
    if orientation in (*_TRANSPOSED, *_MIRRORED, *_UPSIDE_DOWN):
        image = replace(image, georeference=None)  # It is for stored pixels.
    if orientation in _TRANSPOSED:
        pixels, dpi = pixels.swapaxes(-3, -2), dpi and (dpi[1], dpi[0])
        if calibration:
            *depth, height, width = calibration.spacing
            calibration = replace(calibration, spacing=(*depth, width, height))
    if orientation in _MIRRORED:
        pixels = pixels[..., ::-1, :]
    if orientation in _UPSIDE_DOWN:
        pixels = pixels[..., ::-1, :, :]
    return replace(image, pixels=pixels, dpi=dpi, calibration=calibration)


def masked(pixels: np.ndarray, missing: np.ndarray | None) -> np.ndarray:
    """The pixels, masked where ``missing``, of C channels or 1, is true."""
    if missing is None or not missing.any():
        return pixels
    return np.ma.MaskedArray(pixels, np.broadcast_to(missing, pixels.shape))


def no_data(
    stored: np.ndarray, image: ImageFile, tag: Any
) -> np.ndarray | None:
    """Where stored samples have the value of GDAL's tag, if that has one."""
    try:
        marker = float(tag.replace(",", "."))
    except (AttributeError, ValueError):
        return None
    with np.errstate(over="ignore", invalid="ignore"):
        if stored.dtype.kind != "f":
            missing = stored == marker
        elif abs(marker) < _HUGE:
            missing = stored == stored.dtype.type(marker)
        else:
            missing = np.abs(stored / np.float64(marker) - 1) < _ROUNDING
    if image.rgb and stored.dtype == np.uint8:
        # In a photograph marked with 0, pure red is still a colour.
        return missing[..., :3].min(axis=-1, keepdims=True)
    if image.alpha or missing.shape != image.pixels.shape:
        return missing[..., :1]
    return missing


def invert(grey: np.ndarray, full: int) -> np.ndarray:
    """Min-is-white samples as displayed; ``full`` is the unsigned maximum."""
    if grey.dtype.kind in "bi":
        return ~grey  # Exchanges the two ends of the type's range.
    if grey.dtype.kind == "u":
        return grey.dtype.type(full) - grey
    finite = grey[np.isfinite(grey)]
    ends = float(finite.min()) + float(finite.max()) if finite.size else 0.0
    return (ends - grey.astype(np.float64)).astype(grey.dtype)


def merge_grey(colors: np.ndarray) -> np.ndarray:
    """Keep one channel of (..., C) colours whose channels are all equal."""
    first = colors[..., :1]
    return first if (colors == first).all() else colors


def widen_to_bytes(samples: np.ndarray, bits: int) -> np.ndarray:
    """Spread samples of under 8 bits over 0..255; one bit becomes bool."""
    if bits == 1:
        return samples != 0
    levels = np.linspace(0, 255, 2**bits).round().astype(np.uint8)
    return levels[samples]


def cmyk_to_rgb(inks: np.ndarray, full: float) -> np.ndarray:
    """The light that four inks, each from 0 to `full`, leave on white."""
    light = np.empty((*inks.shape[:-1], 3), inks.dtype)
    for band in bands(inks):
        passed = full - inks[band].astype("f4" if full == 255 else "f8")
        rgb = passed[..., :3] * passed[..., 3:] / full
        light[band] = rgb if inks.dtype.kind == "f" else np.rint(rgb)
    return light
