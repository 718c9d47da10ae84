# SPDX-License-Identifier: BSD-3-Clause
"""Describe each pixel by the article's channels at several scales.

A plane f is the brightness, or a colour or channel. g_1 to g_6 are blurs of
0.7, 1.6, 3.2, 6.5, 13 and 26 pixels. The rows of features come in five groups,
each with a row for every plane:

    g_1 f,   g_4 f - g_1 f,   g_6 f - g_1 f,   g_3 f,   g_5 f.

Eleven rows of the brightness's texture follow. A change of exposure scales
every row, and shifts only the first, fourth and fifth group.
"""

from collections.abc import Iterator
from itertools import combinations, islice
from typing import NamedTuple

import numpy as np

from lcv.core.input_image import InputImage


class Features(NamedTuple):
    """``gain * X + shift`` are the features of the planes (f - zero) / unit.

    ``X`` is int16, to save memory. ``exposure`` holds each plane's zero, and
    each plane's unit.
    """

    X: np.ndarray  # (rows, *shape)
    gain: np.ndarray
    shift: np.ndarray
    exposure: np.ndarray  # (2, planes)

    def at(self, pixels: np.ndarray) -> np.ndarray:
        """The (pixels, rows) features at some flat indices."""
        x = self.X.reshape(len(self.X), -1)[:, pixels].T
        return (self.gain * x + self.shift).astype(np.float32)

    def under(self, exposure: np.ndarray) -> "Features":
        """The same features, with other zeros and units."""
        (zero, unit), (plane, level) = self.exposure, layout(exposure.shape[1])
        ratio = (unit / exposure[1])[plane]
        offset = ((zero - exposure[0]) / exposure[1])[plane] * level
        shift = ratio * self.shift + offset
        return Features(self.X, ratio * self.gain, shift, exposure)


def layout(planes: int) -> tuple[np.ndarray, np.ndarray]:
    """For each row: its plane, and whether exposure shifts it."""
    plane = np.tile(np.arange(planes), 5)
    level = np.repeat([True, False, False, True, True], planes)
    return np.pad(plane, (0, 11)), np.pad(level, (0, 11))


def mixing(channels: int, color: bool) -> np.ndarray:
    """The (planes, channels) matrix that makes the planes."""
    if color:  # Lab's axes without its curve, which would bend an exposure
        return np.array([[2, 2, 2], [6, -6, 0], [3, 3, -6]]) / 6
    mean = np.full((1, channels), 1 / channels)
    return mean if channels == 1 else np.vstack([mean, np.eye(channels)])


def describe(
    image: InputImage, mix: np.ndarray, color: bool, steps: tuple[float, ...]
) -> Features:
    """Under the image's own exposure: each plane's mean and deviation.

    Colours share the brightness's unit.
    """
    planes, rows = len(mix), len(layout(len(mix))[0])
    X, gain = np.empty((rows, *image.shape), np.int16), np.empty(rows)
    exposure = np.empty((2, planes))
    channels = np.broadcast_to(image.channels, (mix.shape[1], *image.shape))
    for plane, weights in enumerate(mix):
        f, zero, unit = _standard(channels, weights, image.mask)
        if color and plane:
            f *= unit / exposure[1, 0]
            unit = exposure[1, 0]
        exposure[:, plane] = zero, unit
        blurs = _blurs(f, image.mask, steps)
        f, texture = next(blurs), iter(range(5 * planes, rows))
        gain[plane] = _store(f, X[plane])
        for j, g_f in enumerate(blurs, 2):
            if j > 2:
                row = plane + planes * {4: 1, 6: 2, 3: 3, 5: 4}[j]
                gain[row] = _store(g_f if j % 2 else g_f - f, X[row])
            if j <= 4 and plane == 0:
                shape = _shape(g_f, 2 ** (j - 1), steps)
                for x, row in zip(shape, texture, strict=False):
                    gain[row] = _store(x, X[row])
        if plane == 0:  # g_6 f - g_3 f, and the roughness: g_3 of the slope
            g_f -= X[3 * planes] * np.float32(gain[3 * planes])
            gain[-2] = _store(g_f, X[-2])
            blurs = _blurs(next(_shape(f, 1, steps)), image.mask, steps)
            gain[-1] = _store(next(islice(blurs, 2, None)), X[-1])
    return Features(X, gain, np.zeros(rows), exposure)


def _standard(
    channels: np.ndarray, weights: np.ndarray, mask: np.ndarray | None
) -> tuple[np.ndarray, float, float]:
    """A plane in float32, less its mean, over its deviation; and those two."""
    f = np.zeros(channels.shape[1:])
    for c in np.flatnonzero(weights):
        f += weights[c] * channels[c]
    low = f.min()
    span = f.max() - low or 1.0
    f -= low
    f = np.divide(f, span, out=f).astype(np.float32)
    used = f if mask is None else f[mask]
    mean, deviation = used.mean(), used.std() or np.float32(1)
    return (f - mean) / deviation, low + span * mean, span * float(deviation)


def _store(x: np.ndarray, row: np.ndarray) -> float:
    """Round ``x`` to the integers of ``row``, and return the size of 1."""
    one = float(max(x.max(), -x.min(), np.finfo(x.dtype).eps)) / (2**15 - 1)
    np.multiply(x, 1 / one, out=row, casting="unsafe")
    return one


def _blurs(
    f: np.ndarray, mask: np.ndarray | None, steps: tuple[float, ...]
) -> Iterator[np.ndarray]:
    """g_1 f to g_6 f. With a mask, each carries the used pixels outwards."""
    for j in range(6):
        if mask is None:
            f = _blur(f, 2**j, steps)
        else:
            weight = _blur(mask.astype(np.float32), 2**j, steps)
            f = _blur(f * mask, 2**j, steps)
            mask = weight > 0
            np.divide(f, weight, out=f, where=mask)
        yield f


def _blur(f: np.ndarray, gap: int, steps: tuple[float, ...]) -> np.ndarray:
    """The filter (1, 2, 1) / 4 along each axis, its taps ``gap`` apart."""
    for axis, step in enumerate(steps):
        if pixels := round(gap / step):
            f = (np.add(*_neighbours(f, axis, pixels)) + f + f) / 4
    return f


def _shape(
    f: np.ndarray, gap: int, steps: tuple[float, ...]
) -> Iterator[np.ndarray]:
    """The size of the gradient, and the Hessian's two extreme eigenvalues.

    These are exact in a plane. In a volume they are estimated in the same
    way, from the eigenvalues' mean and variance.
    """
    gaps = [max(round(gap / step), 1) for step in steps]

    def change(x: np.ndarray, axis: int) -> np.ndarray:
        return np.subtract(*_neighbours(x, axis, gaps[axis]))

    yield np.sqrt(sum(change(f, axis) ** 2 for axis in range(f.ndim)))
    mean, variance = np.zeros_like(f), np.zeros_like(f)
    for axis in range(f.ndim):
        bend = np.add(*_neighbours(f, axis, gaps[axis])) - 2 * f
        mean += bend
        variance += np.square(bend, out=bend)
    del bend
    for one, other in combinations(range(f.ndim), 2):
        variance += change(change(f, one), other) ** 2 / 8
    mean /= f.ndim
    deviation = np.sqrt(np.abs(variance / f.ndim - mean**2), out=variance)
    yield mean + deviation
    yield mean - deviation


def _neighbours(
    f: np.ndarray, axis: int, gap: int
) -> tuple[np.ndarray, np.ndarray]:
    """``f`` at ``gap`` pixels before and after, mirrored at the borders."""
    widths = [(gap, gap) if a == axis else (0, 0) for a in range(f.ndim)]
    wide = np.pad(f, widths, "symmetric").swapaxes(0, axis)
    before, after = wide[: -2 * gap], wide[2 * gap :]
    return before.swapaxes(0, axis), after.swapaxes(0, axis)
