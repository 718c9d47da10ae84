# SPDX-License-Identifier: BSD-3-Clause
"""sRGB to Lab and to HSV, on arrays of shape (3, ...).

The arithmetic is in float64, whichever ``dtype`` stores the result.
"""

from collections.abc import Callable

import numpy as np
from numpy.typing import DTypeLike

from lcv.core.chunks import chunks
from lcv.core.threads import Workers

Mapping = Callable[[np.ndarray], np.ndarray]

# The constants of sRGB and of CIE Lab, with the digits of convention C2.
_TO_XYZ = np.array(
    [
        [0.412456439089692, 0.357576077643909, 0.180437483266399],
        [0.212672851405623, 0.715152155287818, 0.072174993306560],
        [0.019333895582329, 0.119192025881303, 0.950304078536368],
    ]
)
_D65_WHITE = np.array([[0.95047], [1.0], [1.08883]])
_LAB_KNEE, _LAB_SLOPE, _LAB_OFFSET = 0.008856, 7.787, 16 / 116
# L = 116 f(Y) - 16, a = 500 (f(X) - f(Y)) and b = 200 (f(Y) - f(Z)), over 100.
_TO_LAB = np.array([[0, 1.16, 0], [5, -5, 0], [0, 2, -2]])
_L_OFFSET = 0.16

_INTEGER_WHITES = (255, 65535)
# Floats that span less than this are on the scale of 0 to 1, with overshoot.
_FLOAT_OVERSHOOT = 4


def to_lab(rgb: np.ndarray, dtype: DTypeLike = float) -> np.ndarray:
    """Return L, a and b over 100, so that L lies in [0, 1] (convention C2)."""
    decode = _decoder(rgb)
    return _convert(rgb, lambda part: _lab(decode(part)), dtype)


def to_hsv(rgb: np.ndarray, dtype: DTypeLike = float) -> np.ndarray:
    """Return hue, saturation and value, each in [0, 1]."""
    to_unit = _unit_scale(rgb)
    return _convert(rgb, lambda part: _hsv(to_unit(part)), dtype)


def _convert(rgb: np.ndarray, mapping: Mapping, dtype: DTypeLike) -> np.ndarray:
    pixels = rgb.reshape(3, -1)
    converted = np.empty(pixels.shape, dtype)

    def fill(part: slice) -> None:
        converted[:, part] = mapping(pixels[:, part])

    Workers(pixels.shape[1]).map(fill, chunks(pixels.shape[1]))
    return converted.reshape(rgb.shape)


def _unit_scale(rgb: np.ndarray) -> Mapping:
    """The map to [0, 1] by the smallest usual white that holds the values.

    The values decide, not the dtype, so that 8-bit data is the same color
    in a float or int64 array.
    """
    # Everything is halved, so that no difference can overflow.
    black = min(float(rgb.min()), 0.0) / 2
    span = float(rgb.max()) / 2 - black
    if rgb.dtype.kind == "f" and span < _FLOAT_OVERSHOOT / 2:
        white = max(span, 1 / 2)
    else:
        usual = (white / 2 for white in _INTEGER_WHITES)
        white = next((white for white in usual if span <= white), span)
    return lambda part: (part.astype(float) / 2 - black) / white


def _decoder(rgb: np.ndarray) -> Mapping:
    """The map from the image's values to linear light."""
    to_unit = _unit_scale(rgb)
    if rgb.dtype.kind == "u" and (levels := int(rgb.max()) + 1) < rgb.size / 3:
        return _linear_light(to_unit(np.arange(levels))).take  # a table
    return lambda part: _linear_light(to_unit(part))


def _linear_light(s: np.ndarray) -> np.ndarray:
    """Undo the transfer curve of sRGB (IEC 61966-2-1)."""
    return np.where(s > 0.04045, ((s + 0.055) / 1.055) ** 2.4, s / 12.92)


def _lab(linear: np.ndarray) -> np.ndarray:
    xyz = (_TO_XYZ / _D65_WHITE) @ linear
    curved = np.cbrt(xyz)
    dark = np.flatnonzero(xyz <= _LAB_KNEE)
    curved.put(dark, _LAB_SLOPE * xyz.take(dark) + _LAB_OFFSET)
    lab = _TO_LAB @ curved
    lab[0] -= _L_OFFSET
    return lab


def _hsv(rgb: np.ndarray) -> np.ndarray:
    red, green, blue = rgb
    value = rgb.max(axis=0)
    chroma = value - rgb.min(axis=0)
    divisor = np.where(chroma > 0, chroma, 1)  # a grey has hue 0
    # In sixths of a turn, red is at 0, green at 2 and blue at 4.
    sixths = np.select(
        [value == red, value == green],
        [(green - blue) / divisor, 2 + (blue - red) / divisor],
        4 + (red - green) / divisor,
    )
    hue = sixths / 6 % 1
    saturation = chroma / np.where(value > 0, value, 1)
    return np.stack([hue, saturation, value])
