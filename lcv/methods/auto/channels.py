# SPDX-License-Identifier: BSD-3-Clause
"""The image's channels on a robust scale, and the way back from it."""

import numpy as np

from lcv.core.color import to_hsv, to_lab
from lcv.core.features import intensities
from lcv.core.input_image import InputImage, brightness
from lcv.core.parameters import Parameters
from lcv.methods.auto import table
from lcv.methods.auto.colors import Feature
from lcv.methods.auto.domain import Domain


class Channels:
    """``f`` is float32, with a median of 0 and a spread of 1.

    ``black`` is f where there is no light, and ``light`` is its lightness.
    """

    def __init__(
        self, picture: InputImage, p: Parameters, domain: Domain
    ) -> None:
        if p.rescale != "minmax":
            # The result keeps that scale, so refuse what would overflow on it.
            intensities(picture, p)
        source = picture.channels
        if len(source) not in (1, 3):  # a constant channel would pass for hue
            source = source[[x.min() < x.max() for x in source]]
            source = source if len(source) else picture.channels[:1]
        light, black = brightness(np.eye(len(source))), np.zeros(len(source))
        if len(picture.channels) == 3 and p.color_space == "lab":
            # L + 16, a and b are all proportional to the light's cube root.
            source, light = to_lab(source, np.float32), np.eye(3)[0]
            black[0] = -0.16
        elif len(picture.channels) == 3 and p.color_space == "hsv":
            source, light = to_hsv(source, np.float32), np.eye(3)[2]
        # Halves, since the difference of two values may overflow.
        wide = np.result_type(source.dtype, np.float32)
        sample = np.array([domain.sample(x) for x in source], float) / 2
        shares = table.FEW, 0.5, 1 - table.FEW
        low, middle, high = np.quantile(sample, shares, axis=1, method="lower")
        spread = (high - low).max() or max(
            float(x.max()) / 2 - float(x.min()) / 2 for x in source
        )
        spread = max(spread, float(np.finfo(wide).tiny))
        self.f = np.empty(source.shape, np.float32)
        with np.errstate(over="ignore"):
            for x, centre, out in zip(source, middle, self.f, strict=True):
                x = np.divide(x, 2, dtype=wide) - wide.type(centre)
                x /= wide.type(spread)
                x.clip(-1e3, 1e3, out=out)  # squares must not overflow either
                _mend_lone_pixels(out, domain)
            black = ((black / 2 - middle) / spread).clip(-1e3, 1e3)
        self.black = black.astype(np.float32)
        light /= np.linalg.norm(light)
        self.light = Feature("bright", light.astype(np.float32))
        self._picture, self.domain = picture, domain

    def units(self) -> tuple[float, float]:
        """The slope and intercept of the image's brightness against light."""
        sample = self.domain.sample
        x = self.light(np.array([sample(x) for x in self.f], float))
        usual = np.abs(x) <= max(2, np.abs(x).min())
        values = np.array([sample(x)[usual] for x in self._picture.channels])
        y = brightness(values / 4.0)  # quarters cannot overflow
        low, size = float(y.min()), float(np.ptp(y)) or 1.0
        design = np.c_[x[usual], np.ones(len(y))]
        a, b = np.linalg.lstsq(design, (y - low) / size, rcond=1e-9)[0].tolist()
        return 4 * size * a, 4 * (b * size + low)


def _mend_lone_pixels(x: np.ndarray, domain: Domain) -> None:
    """Clip hot pixels, and salt and pepper, to their neighbours, in place.

    Specks of one sign may be the objects, so unless they lie far out of the
    image's range, they are faults only if there are many of both signs.
    """
    around = np.indices((3,) * x.ndim).reshape(x.ndim, -1).T - 1
    offsets = (around[around.any(axis=1)] @ domain.strides)[:, None]
    jump = max(table.SOME, table.SEEN * domain.noise(x, 1))
    rises = domain.sample(x) - x.take(domain.probes + offsets, mode="wrap")
    specks = (rises.min(0) > jump).mean(), (rises.max(0) < -jump).mean()
    at, rank = np.flatnonzero(np.abs(x) > 2), 0
    if min(specks) > table.FEW / 2 and min(x.shape) > 2:  # two may touch
        at, rank = np.flatnonzero(abs(x - domain.convolve(x, 1)) > jump / 2), 1
    near = np.sort(x.take(at + offsets, mode="wrap"), axis=0)
    low, high = near[rank], near[-1 - rank]
    lone = (x.take(at) < low - jump) | (x.take(at) > high + jump)
    x.put(at[lone], (low + high)[lone] / 2)
