# SPDX-License-Identifier: BSD-3-Clause
"""Threshold dynamics on the energy of docs/auto.md.

E = sum_i <chi_i, cost_i> + 1/2 sum_i <1 - chi_i, K chi_i>

The levels are fitted first and then held, so no pass raises E. Phase 0 is the
ground.
"""

import numpy as np

from lcv.core.energy import Terms
from lcv.core.input_image import InputImage
from lcv.core.loop import Solver
from lcv.core.messages import Message, increase
from lcv.methods.auto import Hints
from lcv.methods.auto.heat import Heat, links
from lcv.methods.auto.model import Model
from lcv.methods.auto.scene import Scene
from lcv.methods.auto.table import FEW, SOME
from lcv.methods.descent.start import label_by_value

_BLANK = Message(
    "blank-image",
    "the image shows only noise and shading, so it is a single phase",
    "check the input",
)
_LEFT_OUT = Message(
    "objects-left-out",
    "many fainter objects were only just left out",
    ("if they belong, ", increase("lam"), ", and ", increase("sensitivity")),
)


class Auto(Solver):
    """``_drive[i - 1]``, phase i's gain, is savings_i + K (chi_i - chi_0)."""

    warnings: tuple[Message, ...]

    def __init__(
        self, picture: InputImage, p: Hints, start: np.ndarray | None
    ) -> None:
        scene = Scene(picture, p)
        model = Model(scene, p, start)
        self._domain, x, fit = scene.domain, scene.x.ravel(), model.fit
        self.parameters, self.warnings = model.parameters, tuple(model.warnings)
        self._picture, self._used = picture, scene.domain.used.ravel()
        self._light, self._units = model.light, scene.channels.units()
        self._savings = model.savings.reshape(-1, x.size)
        self._nearly = fit.z > model.cut / 2 if fit and fit.clean else None
        self._K = Heat(scene.domain, links(scene.domain, fit))
        self._fidelity = self._total = model.base
        values = label_by_value(picture.channels, p.phases)
        if values is not None:  # so few values are the image's phases
            if picture.mask is not None:
                values[~picture.mask.ravel()] = -1
            values = _ascending(values, x)
            ones = values == np.arange(1, values.max() + 1)[:, None]
            lam = 2 * self.parameters.lam  # by default, more than K can undo
            self._savings = np.where(ones, np.float32(lam), np.float32(-lam))
            self._used, self.warnings, self._nearly = values >= 0, (), None
            self._fidelity = self._total = lam * np.count_nonzero(ones)
        elif scene.blank:
            self._savings, self.warnings = self._savings[:0], (_BLANK,)
        sign = 1 if scene.best.objects == "bright" else -1
        self.ranks = sign * np.arange(len(self._savings) + 1)
        first = self._best(self._savings)
        if start is not None:
            given = _ascending(start.ravel(), x).clip(None, len(self._savings))
            first = np.where((given >= 0) & self._used, given, first)
        del scene, model, fit, x
        self._labels = np.zeros(len(first), np.int8)
        self._drive = self._savings - np.float32(1)
        self._move(first)

    def _best(self, gains: np.ndarray) -> np.ndarray:
        """The phase that gains most at each pixel."""
        labels, most = np.zeros(len(self._used), np.int8), np.float32(0)
        for i, gain in enumerate(gains, 1):
            labels += (gain > most) * (i - labels)
            most = np.maximum(most, gain) if i < len(gains) else most
        labels *= self._used
        return labels

    def _move(self, labels: np.ndarray) -> bool:
        """Take these labels, and tell whether any changed."""
        at = np.flatnonzero(labels != self._labels)
        old, new, self._labels = self._labels[at], labels[at], labels
        to_ground = (new == 0).view(np.int8) - (old == 0)
        for i, drive in enumerate(self._drive, 1):
            change = (new == i).view(np.int8) - (old == i)
            before = drive[at]
            self._K.add(drive, at, change - to_ground)
            # E is quadratic, so the mean of its slopes gives its change.
            self._total -= (change * (before + drive[at])).sum(dtype=float) / 2
            self._fidelity -= change @ self._savings[i - 1, at].astype(float)
        return bool(len(at))

    def step(self) -> bool:
        settled = not self._move(self._best(self._drive))
        if settled and self._nearly is not None and not self.warnings:
            taken = self._labels.reshape(self._nearly.shape) > 0
            near = self._domain.dilate(taken, self.parameters.sigma)
            missed = self._domain.within(self._nearly & ~near).sum()
            if missed > max(2 * SOME * taken.sum(), FEW * self._domain.count):
                self.warnings = (_LEFT_OUT,)
        return settled

    def labels(self) -> np.ndarray:
        labels = self._labels.reshape(self._picture.shape)
        mask = self._picture.mask
        return labels if mask is None else labels - ~mask

    def energy(self) -> Terms:
        data, total = float(self._fidelity), float(self._total)
        return {"fidelity": data, "perimeter": total - data}

    def illumination(self) -> np.ndarray:
        slope, intercept = self._units
        wide = np.result_type(self._picture.channels.dtype, np.float32)
        with np.errstate(over="ignore", invalid="ignore"):
            light = np.multiply(self._light, slope, dtype=wide) + intercept
        if self._picture.mask is not None:
            light[~self._picture.mask] = np.nan
        light.flags.writeable = False
        return light


def _ascending(labels: np.ndarray, x: np.ndarray) -> np.ndarray:
    """The labels renumbered from 0 by their mean of ``x``; -1 stays."""
    present = np.unique(labels[labels >= 0])
    order = np.argsort([x[labels == i].mean() for i in present])
    numbers = np.full(np.iinfo(np.int8).max + 1, -1, np.int8)
    numbers[present[order]] = np.arange(len(present))
    return numbers[labels]
