# SPDX-License-Identifier: BSD-3-Clause
"""method="descent": the article's model, by steps that never raise

    E = sum_i <chi_i, K F_i> + 1/(4 dt) sum_i <1 - chi_i, K chi_i>,

where F_i = |X - c_i|^2 over the weighted channels X. Since

    K F_i = K |X|^2 - 2 c_i . K X + |c_i|^2 K 1,

the channels are smoothed only once. A pass visits only the active set, and
updates K chi_i only around the pixels that moved.
"""

from collections.abc import Iterator
from functools import cached_property

import numpy as np

from lcv.core.energy import Terms
from lcv.core.input_image import InputImage
from lcv.core.loop import Solver
from lcv.core.messages import Message, decrease, increase
from lcv.core.parameters import Parameters
from lcv.core.regions import RegionSums
from lcv.methods.descent.active_set import ActiveSet
from lcv.methods.descent.diffusion import ReflectingDiffusion
from lcv.methods.descent.indicators import DiffusedIndicators
from lcv.methods.descent.noise import is_split_noise
from lcv.methods.descent.smoothed import SmoothedChannels
from lcv.methods.descent.start import first_labels
from lcv.methods.descent.stencil import Stencil, radii

# Bound on the error of a gain, relative to the size of its terms. Half of it
# is for float32, whose unit is 6e-8, and half for the stencil. A pixel moves
# only if it gains more than this bound, which is called the slack.
_ERROR = 1e-6
# A result must not move when it is used as a start. Its gains were within the
# slack, and each of the two runs may err by one more.
_RESTART_SLACKS = 3
# A stencil may miss no more of the kernel than this, however large the slack.
_MOST_TOLERANCE = 1e-2
# The time of a move for each pixel of the stencil's box, over the time of a
# transform for each pixel of the image.
_STENCIL_COST = 0.15


class Descent(Solver):
    """Any number of phases, in two or three dimensions, with a mask."""

    def __init__(
        self, image: InputImage, p: Parameters, start: np.ndarray | None
    ) -> None:
        self.parameters, self._image = p, image
        grid = image.shape, p.dt, p.steps(len(image.shape))
        self._K = ReflectingDiffusion(*grid, image.mask, np.float32)
        self._data = SmoothedChannels(image, p, self._K)
        labels = first_labels(image, self._data.averages(), p.phases, start)
        self._labels = labels
        self._regions = RegionSums(self._data.rows, labels, labels.max() + 1)
        self._means = self._data.means(self._regions)
        self._K_chi = DiffusedIndicators(self._K, labels)
        self._active = ActiveSet(len(labels), image.mask, p.dt)
        self._perimeter: float | None = None  # until the energy is asked for
        self._first_slack = self._error_bound()
        self._restarted = start is not None
        # The stencil's error enters a gain over dt, and may be half the slack.
        self._tolerance = min(p.dt * self._first_slack / 2, _MOST_TOLERANCE)

    def step(self) -> bool:
        if len(self._means) == 1:
            return True
        slack = max(self._error_bound(), self._first_slack)
        if self._restarted:
            slack, self._restarted = _RESTART_SLACKS * slack, False
        at, old, new = self._moves(slack)
        if not len(at):
            return True
        self._move(at, old, new)
        means = self._data.means(self._regions)
        self._active.means_moved(self._means, means)
        self._means = means
        return False

    def _error_bound(self) -> float:
        """How far a computed gain can be from the true one."""
        c = np.abs(self._means)
        cost = 2 * c @ self._data.largest + (c * c).sum(axis=1)
        return _ERROR * (2 * float(cost.max()) + 1 / self.parameters.dt)

    def _costs(self, at: np.ndarray) -> np.ndarray:
        """K F_i - K chi_i / (2 dt) plus a common term, at some pixels."""
        KX, K1 = self._data.at(at)
        c = self._means.astype(np.float32)
        costs = K1 - self._K_chi.at(at, K1)
        costs *= np.float32(1 / (2 * self.parameters.dt))
        costs += np.dot(-2 * c, KX)
        costs += (c * c).sum(axis=1, keepdims=True) * K1
        costs += np.einsum("cn,cn->n", KX, KX) / K1
        return costs

    def _moves(self, slack: float) -> tuple[np.ndarray, ...]:
        """The pixels that gain over ``slack``; their old and new phases."""
        found = []
        for at in self._active:
            costs = self._costs(at)
            # The place of each pixel's own phase in the flattened costs.
            rows = self._labels[at].astype(np.intp)
            places = rows * len(at) + np.arange(len(at))
            own = costs.take(places)
            costs.put(places, np.inf)
            other = costs.min(axis=0)
            self._active.record(at, own, other)
            gain = own - other
            go = np.flatnonzero(gain > slack)
            found.append((at[go], costs[:, go].argmin(axis=0), gain[go]))
        at, new, gain = map(np.concatenate, zip(*found, strict=True))
        old, areas = self._labels[at], self._regions.areas
        # A phase that would be emptied keeps the pixel that gains least.
        for i in np.flatnonzero(np.bincount(old, None, len(areas)) == areas):
            new[np.where(old == i, gain, np.inf).argmin()] = i
        go = np.flatnonzero(new != old)
        return at[go], old[go], new[go].astype(np.int8)

    def _move(self, at: np.ndarray, old: np.ndarray, new: np.ndarray) -> None:
        """Relabel the pixels, and update all that depends on the labels."""
        before = 0.0 if self._perimeter is None else self._slope(at, old, new)
        self._labels[at] = new
        self._regions.move(at, old, new)
        if self._stencil_pays(len(at)):
            weights = self._stencil.weights
            for part, neighbours in self._stencil.around(at):
                self._K_chi.move(neighbours, weights, old[part], new[part])
                self._active.pixels_moved(neighbours, weights)
        else:
            self._K_chi.transform(self._labels)
            self._active.many_moved()
        if self._perimeter is not None:
            # For symmetric K, <b, Kb> - <a, Ka> = <b - a, Ka + Kb>. With eight
            # phases, summing it afresh makes a run 1.3 times as long.
            self._perimeter -= before + self._slope(at, old, new)

    def _stencil_pays(self, moved: int) -> bool:
        box = np.prod(2.0 * radii(self._K, self._tolerance) + 1)
        pixels, transforms = len(self._labels), len(self._means) - 1
        fits = box <= pixels  # or making it takes more memory than a transform
        return bool(fits and _STENCIL_COST * box * moved < transforms * pixels)

    @cached_property
    def _stencil(self) -> Stencil:
        return Stencil(self._K, self._tolerance)

    def _slope(self, at: np.ndarray, old: np.ndarray, new: np.ndarray) -> float:
        """sum_i <change of chi_i, K chi_i>, at the present K chi_i."""
        K_chi = self._K_chi.at(at, self._data.at(at)[1])
        each = np.arange(len(at))
        return float((K_chi[new, each] - K_chi[old, each]).sum(dtype=float))

    def labels(self) -> np.ndarray:
        return self._labels.reshape(self._K.shape).copy()

    def diagnose(self) -> Iterator[Message]:
        if is_split_noise(self._image, self.labels(), self._regions.areas):
            yield Message(
                "split-noise",
                "the phases are scattered at random, so only noise was split",
                increase("dt"),
                *([decrease("beta")] if self.parameters.beta else []),
            )

    def energy(self) -> Terms:
        if self._perimeter is None:
            self._perimeter = self._K_chi.perimeter(self._labels)
        residuals = self._data.residuals(self._regions)
        plain = self._data.plain
        return {
            "fidelity": float(residuals[:plain].sum()),
            "local": float(residuals[plain:].sum()),
            "perimeter": max(self._perimeter, 0.0) / (4 * self.parameters.dt),
        }
