# SPDX-License-Identifier: BSD-3-Clause
"""Threshold dynamics on the energy of docs/auto.md.

E = sum_i <chi_i, cost_i> + 1/2 sum_i <1 - chi_i, K chi_i>

The levels are fitted first and then held, so no pass raises E.
"""

import numpy as np

from lcv.core.energy import Terms
from lcv.core.input_image import InputImage
from lcv.core.loop import Solver
from lcv.core.messages import Message, increase
from lcv.methods.auto import Hints
from lcv.methods.auto.heat import Heat
from lcv.methods.auto.model import Model
from lcv.methods.auto.scene import Scene
from lcv.methods.auto.table import MISSED
from lcv.methods.descent.start import first_labels, label_by_value

_LEFT_OUT = Message(
    "objects-left-out",
    "many fainter objects were only just left out",
    ("if they belong, ", increase("lam"), ", and ", increase("sensitivity")),
)


class Auto(Solver):
    """Phase 0 is the ground. ``_drive[i - 1]`` is what phase i gains over it:

    savings_i + K (chi_i - chi_0).
    """

    warnings: tuple[Message, ...]

    def __init__(
        self, picture: InputImage, p: Hints, start: np.ndarray | None
    ) -> None:
        scene = Scene(picture, p)
        model = Model(scene, p, start)
        domain, x = scene.view.domain, scene.view.x(scene.objects)
        self.parameters, self.warnings = model.parameters, tuple(model.warnings)
        self._picture, self._used = picture, domain.used.ravel()
        self._light, self._units = model.light, scene.channels.units(x)
        self._domain, self._nearly = domain, model.nearly
        self._savings = model.savings.reshape(-1, x.size)
        # An image of so few values has them as its phases.
        if label_by_value(picture.channels, p.phases) is not None:
            labels = first_labels(
                picture, scene.channels.f.reshape(-1, x.size), p.phases, None
            )
            labels = _ascending(labels, x.ravel())
            lam = 2 * self.parameters.lam  # by default, more than K can undo
            ones = labels == np.arange(1, labels.max() + 1)[:, None]
            self._savings = np.float32(lam) * np.where(ones, 1, -1).astype(
                np.int8
            )
            self._used, self.warnings, self._nearly = labels >= 0, (), None
            model.base = lam * np.count_nonzero(ones)
        self._K = Heat(domain, model.links)
        sign = 1 if scene.objects == "bright" else -1
        self.ranks = sign * np.arange(len(self._savings) + 1)
        first = self._best(self._savings)
        if start is not None:
            given = _ascending(start.ravel(), x.ravel()).clip(
                None, len(self._savings)
            )
            first = np.where((given >= 0) & self._used, given, first)
        self._labels = np.zeros(x.size, np.int8)
        self._fidelity = self._total = model.base
        del scene, model, x
        self._drive = self._savings - np.float32(1)
        self._move(first)

    def _best(self, gains: np.ndarray) -> np.ndarray:
        """The phase that gains most at each pixel."""
        if not len(gains):
            return np.zeros(len(self._used), np.int8)
        labels, most = (gains[0] > 0).view(np.int8), gains[0]
        for i in range(1, len(gains)):
            labels[(gains[i] > most) & (gains[i] > 0)] = i + 1
            most = np.maximum(most, gains[i])
        labels *= self._used
        return labels

    def _move(self, labels: np.ndarray) -> bool:
        """Take these labels, and tell whether any changed."""
        at = np.flatnonzero(labels != self._labels)
        old, new, self._labels = self._labels[at], labels[at], labels
        to_ground = (new == 0).view(np.int8) - (old == 0)
        for i, (savings, drive) in enumerate(
            zip(self._savings, self._drive, strict=True), 1
        ):
            change = (new == i).view(np.int8) - (old == i)
            before = drive[at]
            self._K.add(drive, at, change - to_ground)
            # E is quadratic, so the mean of its slopes gives its change.
            self._total -= (change * (before + drive[at])).sum(dtype=float) / 2
            self._fidelity -= (change * savings[at]).sum(dtype=float)
        return bool(len(at))

    def step(self) -> bool:
        settled = not self._move(self._best(self._drive))
        if settled and self._leaves_out_much():
            self.warnings += (_LEFT_OUT,)
        return settled

    def _leaves_out_much(self) -> bool:
        """Whether much that is nearly an object lies apart from the objects."""
        if self._nearly is None:
            return False
        taken = self._labels.reshape(self._nearly.shape) > 0
        near = self._domain.dilate(taken, self.parameters.sigma)
        missed = np.count_nonzero(self._nearly & ~near)
        return bool(missed > MISSED * np.count_nonzero(taken))

    def labels(self) -> np.ndarray:
        labels, mask = (
            self._labels.reshape(self._picture.shape),
            self._picture.mask,
        )
        return labels if mask is None else labels - ~mask

    def energy(self) -> Terms:
        return {
            "fidelity": float(self._fidelity),
            "perimeter": float(self._total - self._fidelity),
        }

    def illumination(self) -> np.ndarray:
        slope, intercept = self._units
        wide = np.result_type(self._picture.channels.dtype, np.float32)
        with np.errstate(over="ignore", invalid="ignore"):
            light = np.multiply(self._light, slope, dtype=wide)
            light += intercept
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
