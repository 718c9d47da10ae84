# SPDX-License-Identifier: BSD-3-Clause
"""A first look at an image, which sets the parameters that were left open."""

import math
from dataclasses import replace
from functools import cached_property

import numpy as np

from lcv.core.features import intensities
from lcv.core.parameters import LIMITS, Parameters
from lcv.core.picture import Picture, brightness
from lcv.estimation import measures
from lcv.estimation.classes import Classes, classes
from lcv.estimation.domain import Domain
from lcv.estimation.survey import Guess, survey
from lcv.estimation.trend import Trend
from lcv.solvers.start import first_labels, is_flat

_DT = 2 * math.pi**2  # the dt that smooths like a Gaussian of width 1
_LOCAL = 2.5  # width of the Gaussian g of the local contrast
T = dict(s0=0.25, s1=4, p0=0.35, p1=0.2)


def perimeter_step(p: Parameters) -> float:
    """The time step tau of the perimeter term.

    Below about 40 a pixel outweighs all its neighbours, and nothing moves.
    """
    return p.dt + 40


class Scene:
    """The channels that carry the edges, their background and rough phases."""

    def __init__(self, picture: Picture, p: Parameters) -> None:
        shape, M = picture.shape, p.phases
        self.domain = domain = Domain(shape, p.steps(len(shape)), picture.mask)
        self._picture, self._at = picture, domain.sample(20_000)
        self._f, self.span = _working_channels(picture, p, domain)
        self._noise = measures.noise(self._f[0], domain)
        soft = domain.smooth(self._f, 1)
        self._trend, self._guess = Trend(soft, domain, self._black()), Guess()
        if not is_flat(picture, M):
            self._guess = survey(soft[0], self._trend, domain, M, self._noise)
        roomy = replace(self._guess, width=2 * self._guess.width)
        rest = roomy.remove(soft, self._trend, domain)
        self._cut(rest.reshape(len(rest), -1), M)
        if M == 2 and self._classes.clutter > 0.3:
            self._seek_specks((soft[:1] - self._trend.slope[:1]).reshape(1, -1))
        lost = measures.detail(
            self._f[0] - soft[0], self.labels, domain, self._noise
        )
        #: 0.3 for a perfect step, more for thin strokes, less for blur.
        self.sharpness = lost / self._classes.contrast

    def _cut(
        self, X: np.ndarray, M: int, init: np.ndarray | None = None
    ) -> None:
        self.labels = first_labels(self._picture, X, M, init)
        self._classes = classes(X, self.labels, self._at)

    def _seek_specks(self, X: np.ndarray) -> None:
        """If the cut only halved the noise, seek small objects in a tail."""
        x = X[0] - np.median(X[0, self._at])
        x *= self.labels >= 0
        peak = x[np.abs(x).argmax()]
        if abs(peak) > 12 * np.median(np.abs(x[self._at])):  # 8 deviations
            self._guess = Guess("slope")
            self._cut(X, 2, (x * np.sign(peak) > abs(peak) / 2).view(np.int8))

    def ground(self, X: np.ndarray, labels: np.ndarray) -> int:
        """The phase that the objects lie on."""
        return self._ground(classes(X, labels, self._at))

    def _ground(self, found: Classes) -> int:
        if self._guess.sign:
            return int((self._guess.sign * found.means[:, 0]).argmin())
        if len(found.means) > 2:  # a gain scales the distance from black
            return int(found.means[:, 0].argmin())
        return int(found.shares.argmax())

    def estimate(self, p: Parameters) -> Parameters:
        """``p`` with each NaN replaced by a value for this image."""
        found, guess = self._classes, self._guess
        ground = self._ground(found)
        labels = self.labels.reshape(self.domain.shape)
        thickness = measures.thickness(labels, ground, self.domain)
        noise = self._noise / found.contrast
        # Blur draws a middle phase along an edge, so thin parts get little.
        width = 0.33 + noise * min(0.05 * thickness, 1.5)
        if p.phases == 2:  # no middle phase: smooth as the clutter demands
            wish = 0.8 * min(found.clutter / 0.15, 1.2) ** 4
            wish = max(wish, min(0.06 * thickness, 1) - 0.33 - 1.5 * noise)
            crisp = (self.sharpness / T["s0"]) ** 4
            width = (
                0.33
                + 1.5 * noise / (1 + T["s1"] * self.sharpness**2)
                + wish / (1 + crisp)
            )
        width = min(width, max(thickness / 2.5, 0.3))
        p = _fill(
            p, dt=_DT * width**2, sigma=max(thickness, guess.width / 3, 3)
        )
        # The perimeter may move a pixel by this share of the contrast.
        pull = 0.1 + found.clutter * (
            4 if p.phases == 2 else min(thickness / 6, 4)
        )
        pull = min(pull, 0.6)
        weight = 1 / (
            2 * perimeter_step(p) * pull * (found.contrast * self.span) ** 2
        )
        local = 0.3 if p.phases == 2 else 0
        return _fill(p, lam=weight * (1 - local), beta=weight * local)

    def channels(self, p: Parameters) -> np.ndarray:
        """The flat X of the energy."""
        domain = self.domain
        soft = domain.smooth(self._f, math.sqrt(p.dt / _DT))
        # Thick objects tend to touch each other, so they get more room.
        box = 2.5 * p.sigma * min(p.sigma / 12, 1.5) ** 0.6
        guess = replace(self._guess, width=box)
        X = guess.remove(soft, self._trend, domain)
        self._background = (soft - X).reshape(len(X), -1)
        if p.beta:  # scaled so that a wide object keeps its contrast
            soft -= domain.smooth(soft, _LOCAL)
            soft *= np.float32(p.beta / max(p.lam, 1e-3 * p.beta))
            X += soft
        return X.reshape(len(X), -1)

    def illumination(self, light: np.ndarray) -> np.ndarray:
        """A field in the units of X as flat brightness, in the image's."""
        if self._guess.trend == "shade":
            light[0] = light[0] * self._trend.shade.ravel() + self._trend.black
        else:
            light += self._background
        slopes, height, _ = self._to_brightness
        with np.errstate(over="ignore", invalid="ignore"):
            return np.dot(slopes, light) + height

    def ranks(self, found: Classes) -> np.ndarray | None:
        """The phases' brightness under equal light, if one channel tells it."""
        slopes, _, correlation = self._to_brightness
        if len(slopes) == 1 and correlation > 0.7:
            return found.means[:, 0] * np.sign(slopes[0])
        return None

    def _black(self) -> float:
        """The first channel at a brightness of 0, if that lies below all."""
        slopes, height, _ = self._to_brightness
        lowest = float(self._f[0].min())
        if not 0 < height / 10 < slopes[0]:
            return lowest
        return min(-height / float(slopes[0]), lowest)

    @cached_property
    def _to_brightness(self) -> tuple[np.ndarray, float, float]:
        """Return a, b and the correlation of brightness with a f + b."""
        source = self._picture.channels
        y = brightness(source.reshape(len(source), -1)[:, self._at] / 4.0)
        f = self._f.reshape(len(self._f), -1)[:, self._at].astype(float)
        inner = (f[0] > f[0].min()) & (f[0] < f[0].max())  # no clipped spikes
        if inner.any() and np.ptp(f[0, inner]) > 0:
            y, f = y[inner], f[:, inner]
        low, size = float(y.min()), float(np.ptp(y)) or 1.0
        y = (y - low) / size
        A = np.vstack([f, np.ones(len(y))])
        fit = np.linalg.lstsq(A @ A.T, A @ y, rcond=1e-12)[0]
        r = (fit @ A).std() / max(y.std(), 1e-30)
        with np.errstate(over="ignore"):
            return fit[:-1] * size * 4, (fit[-1] * size + low) * 4, float(r)


def _working_channels(
    picture: Picture, p: Parameters, domain: Domain
) -> tuple[np.ndarray, float]:
    """The edge axes of the image in float32, over the range that they had."""
    f, span = intensities(picture, p), 1.0
    if p.rescale != "minmax":
        f -= f.min()
        span = max(float(f.max()), 1e-30)
        f /= span
    f = f.astype(np.float32)
    if len(f) > 1:
        most = 1 if p.phases == 2 else p.phases
        f = np.tensordot(measures.edge_axes(f, domain, most), f, 1)
    return f, span


def _fill(p: Parameters, **estimates: float) -> Parameters:
    """Rounded, so that the reported values repeat the run exactly."""
    for name, value in estimates.items():
        if math.isnan(getattr(p, name)):
            low, high = LIMITS[name]
            rounded: dict = {name: float(f"{min(max(value, low), high):.3g}")}
            p = replace(p, **rounded)
    return p
