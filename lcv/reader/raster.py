# SPDX-License-Identifier: BSD-3-Clause
"""What every decoder returns, and the conversions that decoders share."""

from dataclasses import dataclass, field

import numpy as np

from lcv.errors import InputError


class DamagedError(Exception):
    """A file contradicts its own format; the message says how."""


@dataclass
class Raster:
    """Decoded samples, before transparency and channels are dealt with."""

    samples: np.ndarray  # (H, W, C) or (Z, H, W, C), even when C is 1
    rgb: bool = False
    alpha: bool = False  # The last channel is alpha, not premultiplied.
    opaque: int | None = None  # Full alpha, where the format defines it.
    spacing: tuple[float, ...] | None = None
    notes: list[str] = field(default_factory=list)

    def turn_upright(self, orientation: object) -> None:
        """Apply an EXIF or TIFF orientation; 1 and unknown values do not."""
        if orientation in (5, 6, 7, 8):
            self.samples = self.samples.swapaxes(-3, -2)
            if self.spacing:
                *depth, height, width = self.spacing
                self.spacing = (*depth, width, height)
        if orientation in (2, 3, 6, 7):
            self.samples = np.flip(self.samples, -2)
        if orientation in (3, 4, 7, 8):
            self.samples = np.flip(self.samples, -3)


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


def expand_palette(indices: np.ndarray, palette: np.ndarray) -> np.ndarray:
    """Look indices up in an (N, 3) palette: one channel if all are grey."""
    if indices.min() < 0 or indices.max() >= len(palette):
        raise DamagedError("a pixel lies outside the palette")
    return merge_grey(palette[indices])


def merge_grey(colours: np.ndarray) -> np.ndarray:
    """Keep one channel of (..., C) colours whose channels are all equal."""
    first = colours[..., :1]
    return first if (colours == first).all() else colours


def widen_to_bytes(samples: np.ndarray, bits: int) -> np.ndarray:
    """Spread samples of under 8 bits over 0..255; one bit becomes bool."""
    if bits == 1:
        return samples != 0
    levels = np.linspace(0, 255, 2**bits).round().astype(np.uint8)
    return levels[samples]


def cmyk_to_rgb(inks: np.ndarray, full: float) -> np.ndarray:
    """The light that four inks, each from 0 to `full`, leave on white."""
    left = full - inks.astype("f4" if full == 255 else "f8")
    light = left[..., :3] * left[..., 3:] / full
    if inks.dtype.kind != "f":
        light = np.rint(light)
    return light.astype(inks.dtype)
