# SPDX-License-Identifier: BSD-3-Clause
"""What every decoder returns, and the conversions that decoders share."""

from dataclasses import dataclass, field, replace

import numpy as np

from lcv.core.alpha import bands
from lcv.core.calibration import Calibration
from lcv.errors import InputError
from lcv.reader.geometry.affine import Geometry
from lcv.reader.request import Part

# The EXIF orientations that call for each step, in the order of the steps.
_TRANSPOSED = (5, 6, 7, 8)
_MIRRORED = (2, 3, 6, 7)
_UPSIDE_DOWN = (3, 4, 7, 8)


class DamagedError(Exception):
    """A file contradicts its own format; the message says how."""


@dataclass
class Raster:
    """Decoded samples, before transparency and channels are dealt with."""

    samples: np.ndarray  # (H, W, C) or (Z, H, W, C), even when C is 1
    rgb: bool = False
    alpha: bool = False  # The last channel is alpha, not premultiplied.
    opaque: int | None = None  # Full alpha, where the format defines it.
    missing: np.ndarray | None = None  # True at no-data; C or 1 channels.
    reordered: bool = False  # For display, unlike the values stored.
    calibration: Calibration | None = None
    dpi: tuple[float, float] | None = None  # (Y, X)
    geometry: Geometry | None = None
    part: Part = field(default_factory=Part)
    notes: list[str] = field(default_factory=list)

    @property
    def affine(self) -> np.ndarray | None:
        """That of the geometry, if the file says where it lies."""
        return self.geometry.affine if self.geometry else None

    def turn_upright(self, orientation: object) -> None:
        """Apply an EXIF or TIFF orientation; 1 and unknown values do not."""
        self.samples = _upright(self.samples, orientation)
        if self.missing is not None:
            self.missing = _upright(self.missing, orientation)
        if orientation not in _TRANSPOSED:
            return
        if self.dpi:
            self.dpi = (self.dpi[1], self.dpi[0])
        if self.calibration:
            *depth, height, width = self.calibration.spacing
            spacing = (*depth, width, height)
            self.calibration = replace(self.calibration, spacing=spacing)


def _upright(array: np.ndarray, orientation: object) -> np.ndarray:
    rows, columns = -3, -2
    if orientation in _TRANSPOSED:
        array = array.swapaxes(rows, columns)
    if orientation in _MIRRORED:
        array = np.flip(array, columns)
    if orientation in _UPSIDE_DOWN:
        array = np.flip(array, rows)
    return array


def own_array(array: np.ndarray) -> np.ndarray:
    """The array as a writable, C-contiguous one in native byte order."""
    return np.require(array, array.dtype.newbyteorder("="), ["C", "A", "W"])


def check_dtype(dtype: np.dtype) -> None:
    """Refuse samples that are not real numbers."""
    if dtype.kind == "c":
        raise InputError(
            "it holds complex numbers; save their magnitude (numpy.abs) or "
            "their real part instead"
        )
    if dtype.hasobject:
        raise InputError(
            "it holds Python objects, which are never unpickled; save an "
            "array of numbers instead"
        )
    if dtype.kind not in "biuf":
        raise InputError(
            f"it holds values of type {dtype}; save an array of integers or "
            "floats instead"
        )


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
