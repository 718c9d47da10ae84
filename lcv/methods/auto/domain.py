# SPDX-License-Identifier: BSD-3-Clause
"""The pixels in use, and the filters that respect them.

Lengths are in units of the image's smallest pixel side, on every grid.
"""

import math
from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np
from scipy import ndimage, sparse, special

from lcv.methods.auto.table import RARE, SMALL_COPY

_SAMPLE = SMALL_COPY // 3  # pixels that give a quantile to about 1%
_GOLDEN = (math.sqrt(5) - 1) / 2  # its multiples fall in step with no pattern
TINY = 1e-12


@dataclass(frozen=True, eq=False)
class Domain:
    """A grid with a pixel size for each axis. A ``mask`` of None is all."""

    shape: tuple[int, ...]
    steps: tuple[float, ...]
    mask: np.ndarray | None = None

    @cached_property
    def count(self) -> int:
        """The number of pixels in use."""
        return int(np.count_nonzero(self.used))

    @cached_property
    def used(self) -> np.ndarray:
        """The mask, as an array even if it is all."""
        return np.ones(self.shape, bool) if self.mask is None else self.mask

    @property
    def h(self) -> float:
        """The shortest side of a pixel."""
        return min(self.steps)

    @property
    def strides(self) -> list[int]:
        """From a pixel's flat index to that of the next pixel on each axis."""
        return [math.prod(self.shape[k + 1 :]) for k in range(len(self.shape))]

    @property
    def width(self) -> float:
        """The side of a square or cube as large as the part in use."""
        return (self.count * math.prod(self.steps)) ** (1 / len(self.shape))

    @cached_property
    def probes(self) -> np.ndarray:
        """Flat indices of used pixels, spread evenly, for statistics."""
        at = np.arange(min(self.count, _SAMPLE))
        if self.count > _SAMPLE:
            at = ((at + at * _GOLDEN % 1) * (self.count / _SAMPLE)).astype(int)
        return at if self.mask is None else np.flatnonzero(self.mask)[at]

    def sample(
        self, x: np.ndarray, where: np.ndarray | None = None
    ) -> np.ndarray:
        """Values that stand for ``x``, or for its part ``where``."""
        values = x.take(self.probes)
        if where is None:
            return values
        values = values[where.take(self.probes)]
        few = len(values) < math.sqrt(_SAMPLE)  # so the part is taken whole
        return x[self.within(where)] if few else values

    def within(self, part: np.ndarray) -> np.ndarray:
        """The used pixels of a boolean image."""
        return part if self.mask is None else part & self.mask

    def interior(self, depth: float) -> np.ndarray:
        """The pixels at least this far inside the frame and the mask."""
        inner = np.zeros(self.shape, bool)
        reach = [round(depth / h) for h in self.steps]
        inner[tuple(slice(n, -n or None) for n in reach)] = True
        if self.mask is not None:
            inner &= self.erode(self.mask, depth)
        return inner

    @cached_property
    def rim(self) -> np.ndarray:
        """The used pixels along the frame and the mask's edge."""
        return self.used & ~self.interior(self.h)

    def convolve(self, x: np.ndarray, width: float) -> np.ndarray:
        """The Gaussian of this width, whatever the mask."""
        sigmas = [width / h for h in self.steps]
        return ndimage.gaussian_filter(x, sigmas, mode="nearest", truncate=3)

    def blur(self, x: np.ndarray, width: float) -> np.ndarray:
        """The Gaussian mean of the used pixels."""
        if self.mask is None and width < 4 * self.h:
            return self.convolve(x, width)
        return self.mean(x, self.used, width, prior=TINY)

    def mean(
        self, x: np.ndarray, part: np.ndarray, width: float, prior: float = RARE
    ) -> np.ndarray:
        """The Gaussian mean of a part. A wide one is taken on a coarser grid.

        It tends to 0 where the part fills less than ``prior`` of the window.
        """
        weight = self.within(part).astype(np.float32)
        coarse = self.coarser(width / 2 if width >= 4 * self.h else 0)
        total = coarse.convolve(resample(x * weight, coarse.shape), width)
        weight = coarse.convolve(resample(weight, coarse.shape), width)
        return resample(total / (weight + prior), self.shape)

    def coarser(self, step: float) -> "Domain":
        """The whole grid with pixels of about this size, where finer."""
        sides = [n * h for n, h in zip(self.shape, self.steps, strict=True)]
        shape = tuple(
            math.ceil(side / step) if step > h else n
            for side, n, h in zip(sides, self.shape, self.steps, strict=True)
        )
        steps = tuple(s / n for s, n in zip(sides, shape, strict=True))
        return Domain(shape, steps)

    def step_for(self, pixels: int) -> float:
        """The pixel size at which about so many are left."""
        step = 1.0
        while self.coarser(step).count > pixels:
            step *= 2**0.25
        return step

    def shrink(self, x: np.ndarray, step: float) -> tuple[np.ndarray, "Domain"]:
        """``x`` averaged onto pixels of about this size, and their domain."""
        if (coarse := self.coarser(step)).shape == self.shape:
            return x, self
        if self.mask is None:
            return resample(x, coarse.shape), coarse
        share = resample(self.mask.astype(np.float32), coarse.shape)
        x = resample(x * self.mask, coarse.shape) / (share + TINY)
        return x, Domain(coarse.shape, coarse.steps, share >= share.max() / 2)

    def erode(self, x: np.ndarray, radius: float) -> np.ndarray:
        """The least value in a box around each pixel."""
        return self._slide(x, radius, np.minimum)

    def dilate(self, x: np.ndarray, radius: float) -> np.ndarray:
        """The greatest value in a box around each pixel."""
        return self._slide(x, radius, np.maximum)

    def opening(
        self, x: np.ndarray, radius: float, margins: bool = True
    ) -> np.ndarray:
        """The envelope under all that is bright and thinner than the box.

        The box may leave the mask, so a rim that lines it is not thin. With
        ``margins``, the same holds for the frame.
        """
        beyond = min(radius, self.width / 8) if margins else 0
        reach = [(round(beyond / h),) * 2 for h in self.steps]
        outside = np.float32(np.inf)
        wide = x if self.mask is None else np.where(self.mask, x, outside)
        wide = self.erode(np.pad(wide, reach, constant_values=outside), radius)
        inner = tuple(slice(n, -n or None) for n, _ in reach)
        wide = self.dilate(wide, radius)[inner]
        return wide if self.mask is None else np.where(self.mask, wide, x)

    def top_hat(self, x: np.ndarray, radius: float) -> np.ndarray:
        """``x`` above its opening; at an infinite radius, as it is."""
        return x if math.isinf(radius) else x - self.opening(x, radius)

    def _slide(
        self, x: np.ndarray, radius: float, extreme: np.ufunc
    ) -> np.ndarray:
        """Each shift doubles the reach: ten times as fast as scipy.ndimage."""
        for axis, h in enumerate(self.steps):
            x, reach = x.swapaxes(0, axis), 0
            goal = min(round(radius / h), len(x) - 1)
            while (shift := min(reach + 1, goal - reach)) > 0:
                out = np.empty_like(x)
                extreme(x[:-shift], x[shift:], out=out[:-shift])
                out[-shift:] = x[-shift:]
                extreme(out[shift:], x[:-shift], out=out[shift:])
                x, reach = out, reach + shift
            x = x.swapaxes(0, axis)
        return x

    def pairs(self, distance: float) -> tuple[np.ndarray, np.ndarray]:
        """Flat indices of used pixels that lie this far apart on an axis."""
        here, there = [], []
        for axis, stride in enumerate(self.strides):
            n, h = self.shape[axis], self.steps[axis]
            shift = max(round(distance / h), 1)
            at = self.probes[self.probes % (n * stride) < (n - shift) * stride]
            here.append(at[self.used.take(at + shift * stride)])
            there.append(here[-1] + shift * stride)
        return np.concatenate(here), np.concatenate(there)

    def noise(self, x: np.ndarray, apart: float, share: float = 1 / 4) -> float:
        """Its deviation, from this quantile of the rises; edges lie above."""
        here, there = self.pairs(apart)
        rise = quantile(np.abs(x.take(here) - x.take(there)), share)
        return rise / float(special.ndtri((1 + share) / 2)) / math.sqrt(2)


def quantile(values: np.ndarray, share: float) -> float:
    """The value with this share below it; 0 if there are none."""
    if not values.size:
        return 0.0
    rank = round(share * (values.size - 1))
    return float(np.partition(values, rank, axis=None)[rank])


def deviation(values: np.ndarray) -> float:
    """The standard deviation by the median, which outliers do not move."""
    away = np.abs(values - quantile(values, 1 / 2))
    return quantile(away, 1 / 2) / float(special.ndtri(3 / 4))


def resample(x: np.ndarray, shape: tuple[int, ...]) -> np.ndarray:
    """``x`` on another grid over the same field, by linear weights."""
    axes = list(enumerate(shape))
    # The first axis needs no transposition, so it takes the larger array.
    for axis, n in axes if math.prod(shape) < x.size else reversed(axes):
        if n != x.shape[axis]:
            x = x.swapaxes(0, axis)
            rows = _weights(len(x), n) @ x.reshape(len(x), -1)
            x = rows.reshape(n, *x.shape[1:]).swapaxes(0, axis)
    return np.ascontiguousarray(x)


@lru_cache(maxsize=128)
def _weights(old: int, new: int) -> sparse.csr_array:
    """Interpolation to more pixels, or its transpose to fewer, as means."""
    fine, coarse = max(old, new), min(old, new)
    at = ((np.arange(fine) + 0.5) * coarse / fine - 0.5).clip(0, coarse - 1)
    ends = np.tile(np.arange(fine), 2), np.r_[at, np.ceil(at)].astype(int)
    rows, columns = ends if new > old else ends[::-1]
    weights = np.r_[1 - at % 1, at % 1]
    weights = (weights / np.bincount(rows, weights)[rows]).astype(np.float32)
    return sparse.csr_array((weights, (rows, columns)), (new, old))
