# SPDX-License-Identifier: BSD-3-Clause
"""The data terms of the energy: what each phase saves over the ground."""

import math
from dataclasses import replace
from typing import Any

import numpy as np

from lcv.core.messages import Message
from lcv.methods.auto import Hints, regions, table
from lcv.methods.auto.domain import resample
from lcv.methods.auto.objects import Objects
from lcv.methods.auto.rough import contrast
from lcv.methods.auto.scene import SET_HINTS, STROKES, Scene
from lcv.methods.auto.text import crowding
from lcv.methods.auto.trend import trend


class Model:
    """Estimates whichever of lambda, beta, dt and sigma is NaN, and fits.

    Phase 0 is the ground, whose total cost is ``base``. ``savings`` has a row
    for each other phase, and ``light`` is the lighting. Of objects on a ground,
    ``fit`` has the height and the edges.
    """

    fit: Objects | None = None
    light: np.ndarray

    def __init__(
        self, scene: Scene, p: Hints, seeds: np.ndarray | None
    ) -> None:
        self._scene, self._domain, best = scene, scene.domain, scene.best
        self.parameters = replace(p, objects=best.objects, kind=scene.kind)
        self.warnings = scene.warnings
        if p.phases == 2 and scene.kind != "regions":
            self._fit_objects()
        else:
            self._fit_regions(seeds)
        light, f = scene.channels.light, scene.channels.f
        if best.feature.name == "dark":
            self.light = -self.light
        elif best.feature.name != "bright":  # a hue tells nothing of the light
            self.light = trend(light(f), scene.domain)
        average = light(np.array(list(map(scene.domain.sample, f))))
        self.light += (average - scene.domain.sample(self.light)).mean()

    def _resolve(self, name: str, estimate: float) -> float:
        """The caller's value, or an estimate as short as it is reported."""
        if math.isnan(getattr(self.parameters, name)):
            change: dict[str, Any] = {name: float(f"{estimate:.3g}")}
            self.parameters = replace(self.parameters, **change)
        return getattr(self.parameters, name)

    def _weigh(self, row: table.Row) -> None:
        self._resolve("beta", row.beta * self._resolve("lam", row.lam))
        self.cut = row.cut * 4 ** (0.5 - self.parameters.sensitivity)

    def _blur(self, estimate: float) -> float:
        """dt stands for the width of the article's heat kernel."""
        dt = self._resolve("dt", 2 * (math.pi * estimate) ** 2)
        return math.sqrt(dt / 2) / math.pi

    def _fit_objects(self) -> None:
        scene, domain, best = self._scene, self._domain, self._scene.best
        (size, radius), row = scene.size(), table.ROWS[scene.kind]
        sigma = self._resolve("sigma", size)
        signal = contrast(best.feature(best.copy.f), best.split, best.copy.grid)
        noise = min(table.NOISE * domain.noise(scene.x, 1) / signal, sigma / 2)
        wide = min(table.SOME * sigma, table.BLUR)
        blur = self._blur(math.hypot(table.BLUR, wide, noise))
        radius *= sigma / float(f"{size:.3g}")
        self.fit = Objects(scene, sigma, blur, radius)
        if scene.kind == "text":
            # The perimeter would erase small print, and clog crowded print,
            # whose gaps are half filled by blur and need a higher cut too.
            crowded = _ramp(crowding(self.fit.z, domain, sigma) / table.CROWDED)
            share = max(crowded, 1 - _ramp(size / table.SMALL))
            lam, beta, cut = table.PRINT
            lam = row.lam * (lam / row.lam) ** share
            beta = row.beta + (beta - row.beta) * share
            row = table.Row(lam, beta, row.cut + (cut - row.cut) * crowded)
        self.light = self.fit.ground
        self._weigh(row)
        self._two_levels(self.fit.z)

    def _fit_regions(self, seeds: np.ndarray | None) -> None:
        scene, domain, p = self._scene, self._domain, self.parameters
        self._weigh(table.ROWS["regions"])
        feature, channels = scene.best.feature, scene.channels
        f, black, axis = channels.f, channels.black, feature.color
        if p.phases == 2:
            f, black = scene.x[None], feature(black)[None]
            axis = np.ones(1, np.float32)
        blur = self._blur(regions.blur_width(scene.x, domain, p.phases))
        f = np.array([domain.blur(channel, blur) for channel in f])
        self.light = np.zeros(domain.shape, np.float32)
        if scene.kind != "regions":  # objects of several levels, on a ground
            size = self._resolve("sigma", scene.size()[0])
            self.light = Objects(scene, size, blur).ground
            f -= np.multiply.outer(axis, self.light)
        fit = regions.Regions(f, domain, p.phases, black, seeds)
        self.light += resample(np.tensordot(axis, fit.light, 1), domain.shape)
        order = np.argsort(fit.means @ axis)
        means, sizes = fit.means[order], fit.sizes[order]
        sigma = self._resolve("sigma", min(np.median(sizes), table.LARGEST))
        if p.phases == 2:
            z = regions.without_hairs(f[0], domain, sigma) - means[0]
            z /= np.maximum(means[-1] - means[0], 1e-6)
            self._two_levels(z.clip(-1 / 2, 3 / 2, out=z))
        else:  # a false rim is much thinner than the regions, and its phase
            self._many_levels(f, means, np.minimum(sigma / 4, sizes / 3))
        thin = p.phases > 2 and sizes.min() <= table.SOME * sigma
        if thin or not fit.distinct:
            cause = "the phases are not distinct, but shade into one another"
            cure = "ask for fewer phases" if p.phases > 2 else SET_HINTS
            doubt = Message("indistinct-phases", cause, cure, STROKES)
            self.warnings = self.warnings or [doubt]  # one is enough

    def _local_contrast(self, z: np.ndarray) -> np.ndarray:
        width = max(table.DETAIL * self.parameters.sigma, 2**-0.5)
        return z - self._domain.blur(z, width)

    def _two_levels(self, z: np.ndarray) -> None:
        """z is 0 or 2 cut, and its local contrast -cut or cut."""
        p, cut, used = self.parameters, self.cut, self._domain.used
        base = p.lam * np.square(z).sum(where=used, dtype=float)
        self.savings = p.lam * (z[None] - cut)
        if p.beta:
            local = self._local_contrast(z)
            base += p.beta * np.square(local + cut).sum(where=used, dtype=float)
            self.savings += p.beta * local
        self.base = float(base / (4 * cut))

    def _many_levels(
        self, f: np.ndarray, means: np.ndarray, rims: np.ndarray
    ) -> None:
        p = self.parameters
        for x in f if p.beta else ():  # the local term of each pair, as above
            ratio = p.beta / max(p.lam, table.FEW * p.beta)
            x += ratio * self._local_contrast(x)
        costs = regions.costs(f, means, self._domain, rims)
        costs *= p.lam / 2
        costs[0] += p.lam * (0.5 - self.cut)
        self.base = float(costs[0].sum(where=self._domain.used, dtype=float))
        self.savings = np.subtract(costs[0], costs[1:], out=costs[1:])


def _ramp(ratio: float) -> float:
    """From 0 to 1 as the ratio passes 1, so that no weight jumps."""
    return float(np.interp(ratio, (table.MOST, 2 - table.MOST), (0, 1)))
