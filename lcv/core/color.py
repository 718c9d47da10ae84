# SPDX-License-Identifier: BSD-3-Clause
"""sRGB to Lab and to HSV, on arrays of shape (3, ...)."""

import numpy as np

_TO_XYZ = np.array(
    [
        [0.412456439089692, 0.357576077643909, 0.180437483266399],
        [0.212672851405623, 0.715152155287818, 0.072174993306560],
        [0.019333895582329, 0.119192025881303, 0.950304078536368],
    ]
)
_D65 = np.array([[0.95047], [1.0], [1.08883]])


def unit_rgb(rgb: np.ndarray) -> np.ndarray:
    """Scale to [0, 1] by the smallest usual white that holds the values.

    The values decide, not the dtype, so that 8-bit data is the same colour
    in a float or int64 array. Floats may overshoot 1 a little.
    """
    low, high = min(float(rgb.min()), 0.0), float(rgb.max())
    span = high / 2 - low / 2  # halves cannot overflow
    if rgb.dtype.kind == "f" and span < 2:
        white = max(span, 0.5)
    else:
        white = next(w for w in (255 / 2, 65535 / 2, span) if span <= w)
    return (rgb.astype(float) / 2 - low / 2) / white


def _linear(s: np.ndarray) -> np.ndarray:
    return np.where(s > 0.04045, ((s + 0.055) / 1.055) ** 2.4, s / 12.92)


def to_lab(rgb: np.ndarray) -> np.ndarray:
    """Return L, a and b over 100, so that L lies in [0, 1] (convention C2)."""
    flat = rgb.reshape(3, -1)
    if rgb.dtype == np.uint8:
        linear = _linear(np.arange(256) / 255).take(flat)
    else:
        linear = _linear(unit_rgb(flat))
    t = (_TO_XYZ / _D65) @ linear
    dark = np.flatnonzero(t <= 0.008856)
    toe = 7.787 * t.take(dark) + 16 / 116
    np.cbrt(t, out=t).put(dark, toe)
    mix = np.array([[0, 1.16, 0], [5, -5, 0], [0, 2, -2]])
    lab = np.matmul(mix, t, out=linear)
    lab[0] -= 0.16
    return lab.reshape(rgb.shape)


def to_hsv(rgb: np.ndarray) -> np.ndarray:
    """Return hue, saturation and value, each in [0, 1]."""
    r, g, b = unit = unit_rgb(rgb)
    value = unit.max(axis=0)
    chroma = value - unit.min(axis=0)
    c = np.where(chroma > 0, chroma, 1)
    sector = np.select(
        [value == r, value == g],
        [(g - b) / c, 2 + (b - r) / c],
        4 + (r - g) / c,
    )
    saturation = chroma / np.where(value > 0, value, 1)
    return np.stack([sector / 6 % 1, saturation, value])
