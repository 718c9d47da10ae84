# SPDX-License-Identifier: BSD-3-Clause
"""The data terms of the energy: what each phase saves over the ground."""

import math
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from lcv.core.messages import Message, increase, option, use
from lcv.methods.auto import Hints, objects, regions, table
from lcv.methods.auto.domain import resample
from lcv.methods.auto.edges import links
from lcv.methods.auto.scene import Scene

_BLANK = Message(
    "blank-image",
    "the image shows only noise and shading, so it is a single phase",
    "check the input",
)
_SET_KIND = "set ", option("kind")
_SET_SIGMA = "set ", option("sigma"), " to their size"


class Model:
    """Estimates whichever of lambda, beta, dt and sigma is NaN, and fits.

    Phase 0 is the ground, whose total cost is ``base``. ``savings`` has a row
    for each other phase. ``light`` is the lighting, in the units of x.
    ``nearly`` marks the pixels that are at least nearly high enough for
    objects, where that is known.
    """

    savings: np.ndarray
    nearly: np.ndarray | None = None

    def __init__(
        self, scene: Scene, p: Hints, seeds: np.ndarray | None
    ) -> None:
        self._scene, self._domain = scene, scene.view.domain
        self.parameters = replace(p, objects=scene.objects, kind=scene.kind)
        self.warnings = list(scene.warnings)
        x = scene.view.x(scene.objects)
        if p.phases == 2 and scene.kind != "regions":
            self._fit_objects(x)
        else:
            self._fit_regions(x, seeds)
        if scene.view.detail.blank:
            self.savings, self.warnings = self.savings[:0], [_BLANK]
            self.nearly = None

    def _resolve(self, name: str, estimate: Callable[[], float]) -> float:
        """The caller's value, or an estimate as short as it is reported."""
        value = getattr(self.parameters, name)
        if math.isnan(value):
            value = float(f"{estimate():.3g}")
            change: dict[str, Any] = {name: value}
            self.parameters = replace(self.parameters, **change)
        return float(value)

    def _weigh(self, row: table.Row) -> None:
        self._lam = self._resolve("lam", lambda: row.lam)
        self._beta = self._resolve("beta", lambda: row.beta * self._lam)
        self._cut = row.cut * 4 ** (0.5 - self.parameters.sensitivity)

    def _blur(self, estimate: Callable[[], float]) -> float:
        """dt stands for the width of the article's heat kernel."""
        dt = self._resolve("dt", lambda: 2 * (math.pi * estimate()) ** 2)
        return math.sqrt(dt / 2) / math.pi

    def _fit_objects(self, x: np.ndarray) -> None:
        scene, domain = self._scene, self._domain
        survey = scene.view.survey
        sigma = self._resolve(
            "sigma", lambda: survey(scene.objects).sigma(scene.kind)
        )
        blur = self._blur(
            lambda: objects.blur_width(x, domain, scene.kind, sigma)
        )
        fit = objects.Objects(x, domain, scene.kind, sigma, blur)
        self.links = links(domain, fit.z, fit.edges)
        self.light = fit.ground
        self.light += (domain.sample(x) - domain.sample(fit.ground)).mean()
        self._weigh(fit.row)
        self._two_levels(fit.z)
        if not fit.distinct:
            self.warnings.append(
                Message(
                    "faint-objects",
                    "the objects barely stand out from the clutter",
                    _SET_KIND,
                    ("set ", option("objects")),
                    _SET_SIGMA,
                    ("change ", option("sensitivity")),
                )
            )
        elif fit.is_cut:
            self.warnings.append(
                Message(
                    "outline-off-edges",
                    "part of the outline follows no edge, as if it cut through "
                    "larger objects",
                    use("kind", "regions"),
                    increase("sigma"),
                )
            )
        else:
            self.nearly = domain.within(fit.z > table.NEARLY * self._cut)

    def _fit_regions(self, x: np.ndarray, seeds: np.ndarray | None) -> None:
        scene, domain, phases = (
            self._scene,
            self._domain,
            self.parameters.phases,
        )
        self._weigh(table.ROWS["regions"])
        f, black = scene.channels.f, scene.channels.black
        axis = scene.view.axis * (1 if scene.objects == "bright" else -1)
        upward = scene.channels.light * (1 if scene.objects == "bright" else -1)
        if phases == 2:
            f, black = x[None], (axis @ black)[None]
            axis = upward = np.ones(1, np.float32)
        raw = f

        def fitted(blur: float, window: float = math.inf) -> regions.Regions:
            f = np.array([domain.blur(channel, blur) for channel in raw])
            return regions.fit(f, domain, phases, window, black, seeds)

        def enough_blur() -> float:
            """More than the noise asks for, if the phases are then distinct."""
            least = regions.blur_width(x, domain, phases)
            fit = fitted(least)
            speckled = (
                not fit.distinct and np.median(fit.thicknesses()) < 4 * least
            )
            return (
                2 * least if speckled and fitted(2 * least).distinct else least
            )

        blur = self._blur(enough_blur)
        sigma = self._resolve(
            "sigma", lambda: float(np.median(fitted(blur).thicknesses()))
        )
        f = np.array([domain.blur(channel, blur) for channel in raw])
        self.light = np.zeros(domain.shape, np.float32)
        if scene.kind != "regions":  # objects of several levels, on a ground
            self.light = objects.Objects(
                x, domain, scene.kind, sigma, blur
            ).ground
            f -= np.multiply.outer(axis, self.light)
        elif phases == 2:
            f[0] = regions.from_afar(f[0], domain, sigma)
        window = max(4 * table.WINDOW * sigma, domain.width / 4.7)
        fit = regions.fit(f, domain, phases, window, black, seeds)
        fit.flatten(f)
        self.light += resample(fit.lighting(axis), domain.shape)
        self.links = links(domain)
        order = np.argsort(fit.means @ upward)
        means = fit.means[order]
        distinct = fit.distinct
        if phases == 2:
            z = (f[0] - means[0]) / np.maximum(means[-1] - means[0], 1e-6)
            self._two_levels(z.clip(-0.5, 1.5, out=z))
        else:
            # A false rim is much thinner than the regions, and than its phase.
            sizes = np.array(fit.thicknesses())[order]
            distinct &= bool(sizes.min() > sigma / 10)
            rims = np.minimum(sigma / 5, 0.35 * sizes).tolist()
            self._many_levels(f, means, rims)
        if not distinct:
            fewer = "ask for fewer phases" if phases > 2 else _SET_KIND
            self.warnings.append(
                Message(
                    "indistinct-phases",
                    "the phases are not distinct, but shade into one another",
                    fewer,
                    _SET_SIGMA,
                )
            )

    def _local_contrast(self, z: np.ndarray) -> np.ndarray:
        width = max(table.LOCAL * self.parameters.sigma, 0.7)
        smooth = self._domain.blur(z, width)
        return np.subtract(z, smooth, out=smooth)

    def _two_levels(self, z: np.ndarray) -> None:
        """z is 0 or 2 cut, and its local contrast -cut or cut."""
        cut, lam, beta = map(np.float32, (self._cut, self._lam, self._beta))
        used = self._domain.used
        base = lam * np.square(z).sum(where=used, dtype=float)
        savings = z - cut
        savings *= lam
        if beta:
            local = self._local_contrast(z)
            base += beta * np.square(local + cut).sum(where=used, dtype=float)
            local *= beta
            savings += local
        self.savings = savings[None]
        self.base = float(base / (4 * cut))

    def _many_levels(
        self, f: np.ndarray, means: np.ndarray, rims: list[float]
    ) -> None:
        if self._beta:  # the local term of each pair of phases, as above
            weight = self._beta / max(self._lam, self._beta / 1000)
            for x in f:
                x += np.float32(weight) * self._local_contrast(x)
        costs = regions.costs(f, means, self._domain, rims)
        costs *= np.float32(self._lam / 2)
        costs[0] += np.float32(self._lam * (0.5 - self._cut))
        self.base = float(costs[0].sum(where=self._domain.used, dtype=float))
        self.savings = np.subtract(costs[0], costs[1:], out=costs[1:])
