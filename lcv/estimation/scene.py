# SPDX-License-Identifier: BSD-3-Clause
"""A first look at an image: its background, rough phases and measures."""

from dataclasses import replace

import numpy as np

from lcv.core.input_image import InputImage
from lcv.core.parameters import Parameters
from lcv.estimation import measures
from lcv.estimation.channels import Channels
from lcv.estimation.classes import Classes, classes
from lcv.estimation.domain import Domain
from lcv.estimation.survey import Guess, survey
from lcv.estimation.trend import Trend
from lcv.solvers.start import first_labels, is_flat


class Scene:
    """Nothing here depends on lambda, beta, dt or sigma.

    ``noise`` and ``sharpness`` are shares of the contrast. Sharpness is 0.3
    for a perfect step, more for thin strokes and less for blur.
    """

    def __init__(self, picture: InputImage, p: Parameters) -> None:
        shape, M = picture.shape, p.phases
        self.domain = domain = Domain(shape, p.steps(len(shape)), picture.mask)
        self._picture, self._at = picture, domain.sample(20_000)
        self.channels = Channels(picture, p, domain)
        f = self.channels.f
        noise, soft = measures.noise(f[0], domain), domain.smooth(f, 1)
        self.trend = Trend(soft, domain, self.channels.black)
        self.guess = Guess()
        if not is_flat(picture, M):
            self.guess = survey(soft[0], self.trend, domain, M, noise)
        roomy = replace(self.guess, width=2 * self.guess.width)
        self._cut(roomy.remove(soft, self.trend, domain).reshape(len(f), -1), M)
        if M == 2 and self.classes.clutter > 0.3:
            self._seek_specks((soft - self.trend.slope).reshape(1, -1))
        detail = measures.detail(f[0] - soft[0], self.labels, domain, noise)
        self.noise = noise / self.classes.contrast
        self.sharpness = detail / self.classes.contrast
        self.thickness = measures.thickness(
            self.labels.reshape(shape), self._ground(self.classes), domain
        )

    def _cut(
        self, X: np.ndarray, M: int, init: np.ndarray | None = None
    ) -> None:
        self.labels = first_labels(self._picture, X, M, init)
        self.classes = classes(X, self.labels, self._at)

    def _seek_specks(self, X: np.ndarray) -> None:
        """If the cut only halved the noise, seek small objects in a tail."""
        x = X[0] - np.median(X[0, self._at])
        x *= self.labels >= 0
        peak = x[np.abs(x).argmax()]
        if abs(peak) > 12 * np.median(np.abs(x[self._at])):  # 8 deviations
            self.guess = Guess("slope")
            self._cut(X, 2, (x * np.sign(peak) > abs(peak) / 2).view(np.int8))

    def ground(self, X: np.ndarray, labels: np.ndarray) -> int:
        """The phase that the objects lie on."""
        return self._ground(classes(X, labels, self._at))

    def _ground(self, found: Classes) -> int:
        if self.guess.sign:
            return int((self.guess.sign * found.means[:, 0]).argmin())
        if len(found.means) > 2:  # a gain scales the distance from black
            return int(found.means[:, 0].argmin())
        return int(found.shares.argmax())
