# SPDX-License-Identifier: BSD-3-Clause
"""Values of any type and channel count as 8-bit grey or RGB."""

from collections.abc import Callable

import numpy as np
from PIL import Image

_SAMPLES = 1 << 18  # enough values for a percentile
_STRIP = 1 << 17  # values converted at a time: they stay in the cache
_BULK = (0.1, 99.9)  # percentiles that leave out hot and dead pixels
_WIDENED = 257  # IPOL's factor from 8 bits to 16, as 255 * 257 = 65535
_CAMERA_TOP = 1 << 14  # scientific cameras mostly fill 10, 12 or 14 bits
_LEGIBLE = 16 * _WIDENED  # a span of 16 greys can be read unstretched
_ABOVE_CHANCE = 0.05  # by chance, 1 value in 257 is a multiple of 257


def sample(values: np.ndarray) -> np.ndarray:
    """An even sample of the rows of a long array."""
    return values[:: 1 + len(values) // _SAMPLES]


def in_strips(convert: Callable, *arrays: np.ndarray) -> np.ndarray:
    """``convert(*arrays)`` as uint8, made a few rows at a time.

    On 6 megapixels, contours are drawn twice as fast as all at once, and
    16-bit data is converted 7 times as fast.
    """
    height, rows = len(arrays[0]), 1 + _STRIP // arrays[0][0].size
    row_shape = np.shape(convert(*(x[:1] for x in arrays)))[1:]
    shown = np.empty((height, *row_shape), np.uint8)
    for top in range(0, height, rows):
        strip = np.s_[top : top + rows]
        shown[strip] = convert(*(x[strip] for x in arrays))
    return shown


def resized(picture: np.ndarray, size: tuple[int, int]) -> np.ndarray:
    """A picture at another (width, height). Enlarged pixels stay crisp."""
    image = Image.fromarray(picture)
    if size[0] >= image.width:
        return np.asarray(image.resize(size, Image.Resampling.NEAREST))
    smooth = Image.Resampling.HAMMING
    return np.asarray(image.resize(size, smooth, reducing_gap=2))


def grey_or_rgb(values: np.ndarray) -> np.ndarray:
    """(..., C) as grey or RGB. Other counts get hues around the wheel."""
    count = values.shape[-1]
    if count in (1, 3):
        return values[..., 0] if count == 1 else values
    primaries = np.array([-1, 0, 1]) / 3  # R, G and B, in turns from green
    turns = np.arange(count)[:, None] / count - primaries
    hues = 1 + np.cos(2 * np.pi * turns)
    return values @ (hues / hues.sum(axis=0))


class DisplayRange:
    """The values shown as black and white. 8-bit data is not stretched.

    ``values`` is (pixels, channels). ``from_ipol`` says that IPOL's converter
    may have widened them to 16 bits and then shrunk the image.
    """

    def __init__(self, values: np.ndarray, from_ipol: bool = False) -> None:
        if _were_8_bit(values, from_ipol):
            self._low, self._high = 0.0, float(np.iinfo(values.dtype).max)
            self._rounding = 1e-6  # the authors truncate their means
        else:
            self._low, self._high = _shown_range(values)
            self._rounding = 0.5

    def __call__(self, values: np.ndarray) -> np.ndarray:
        """(..., C) in the image's units as uint8 grey or RGB."""
        if values.dtype == np.uint8 and values.shape[-1] in (1, 3):
            return grey_or_rgb(values)
        return in_strips(self._greys, values)

    def _greys(self, values: np.ndarray) -> np.ndarray:
        x = values.astype(float)
        np.fmax(x, self._low, out=x)  # NaN too becomes the lowest value
        np.minimum(x, self._high, out=x)
        span = self._high / 2 - self._low / 2  # halves cannot overflow
        x = x / 2 - self._low / 2
        x = x / span if span else x + 0.5
        return 255 * grey_or_rgb(x) + self._rounding


def _were_8_bit(values: np.ndarray, from_ipol: bool) -> bool:
    """Whether the values are 8-bit, or were before IPOL widened them.

    Widening leaves multiples of 257, which shrinking keeps only in flat areas.
    An image with none is taken as 8-bit if it can be read unstretched.
    """
    if values.dtype != np.uint16:
        return values.dtype == np.uint8
    if not (values % _WIDENED).any():
        return True
    if not from_ipol:
        return False
    some = sample(values)
    unclipped = some[(some > 0) & (some < np.iinfo(np.uint16).max)]
    multiples = np.count_nonzero(unclipped % _WIDENED == 0)
    if multiples > _ABOVE_CHANCE * unclipped.size:
        return True
    low, high = _shown_range(values)
    return high >= _CAMERA_TOP and high - low >= _LEGIBLE


def _shown_range(values: np.ndarray) -> tuple[float, float]:
    """The whole range; without outliers if the rest fills under a quarter."""
    # In quarters, so that no difference overflows.
    least, most = float(values.min()) / 4, float(values.max()) / 4
    low, high = np.percentile(sample(values) / 4.0, _BULK)
    if 0 < high - low < (most - least) / 4:
        return 4 * float(low), 4 * float(high)
    return 4 * least, 4 * most
