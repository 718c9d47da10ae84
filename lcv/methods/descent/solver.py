# SPDX-License-Identifier: BSD-3-Clause
"""method="descent": the article's model, by steps that never raise

    E = sum_i <chi_i, K F_i> + 1/(4 dt) sum_i <1 - chi_i, K chi_i>,

where F_i = |X - c_i|^2 over the weighted channels X. Since

    K F_i = K |X|^2 - 2 c_i . K X + |c_i|^2 K 1,

the channels are smoothed only once. A pass costs about what it changes:
``Shares`` follows K chi_i around the pixels that moved, and ``Agenda`` knows
which pixels cannot move yet. docs/descent.md has the proof.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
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
from lcv.methods.descent.indicators import Shares
from lcv.methods.descent.noise import is_split_noise
from lcv.methods.descent.smoothed import smooth_channels
from lcv.methods.descent.start import first_labels
from lcv.methods.descent.stencil import Stencil, radii

# Bound on the error of a gain, as a share of the size of its terms. Half of
# it is for float32, whose unit is 6e-8, and half for the stencil.
_ERROR = 1e-6
# A result has gains up to the slack, give or take an error then and another
# now. It must not move when it is used as a start.
_RESTART_SLACKS = 3
# A stencil may miss no more of the kernel than this, however large the slack.
_ROUGHEST = 1e-2
# Following a move, for each pixel of the stencil's box, takes about this many
# times as long as a transform does for each pixel of the image.
_STENCIL_COST = 0.15


@dataclass(frozen=True, eq=False)
class _Moves:
    """Flat indices of pixels, their old and new phases, and their gains."""

    at: np.ndarray
    old: np.ndarray
    new: np.ndarray
    gain: np.ndarray


class Descent(Solver):
    """Any number of phases, in two or three dimensions, with a mask."""

    def __init__(
        self, picture: InputImage, p: Parameters, start: np.ndarray | None
    ) -> None:
        self.parameters, self._image = p, picture
        steps = p.steps(len(picture.shape))
        self._K = ReflectingDiffusion(picture.shape, p.dt, steps, picture.mask)
        self._data = smooth_channels(picture, p, self._K)
        labels = first_labels(picture, self._data.averages(), p.phases, start)
        phases = int(labels.max()) + 1
        self._labels = labels
        self._regions = RegionSums(self._data.rows, labels, phases)
        self._means = self._data.means(self._regions)
        self._shares = Shares(self._K, labels, phases)
        self._active = ActiveSet(len(labels), picture.mask, p.dt)
        self._contact: float | None = None  # followed once it is asked for
        self._first_slack = self._error_bound()
        self._restarted = start is not None
        # A gain holds two shares over 2 dt, and may err by half of the slack.
        self._tolerance = min(p.dt * self._first_slack / 2, _ROUGHEST)

    def step(self) -> bool:
        if len(self._means) == 1:
            return True
        slack = max(self._error_bound(), self._first_slack)
        if self._restarted:
            slack, self._restarted = _RESTART_SLACKS * slack, False
        moves = self._spare_last_pixels(self._wanted_moves(slack))
        if not len(moves.at):
            return True
        self._move(moves)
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
        """K F_i - K chi_i / (2 dt) at some pixels, as the agenda's squares."""
        KX, K1 = self._data.at(at)
        c = self._means.astype(np.float32)
        costs = K1 - self._shares.at(at, K1)
        costs *= np.float32(1 / (2 * self.parameters.dt))
        costs += np.dot(-2 * c, KX)
        costs += (c * c).sum(axis=1, keepdims=True) * K1
        costs += np.einsum("cn,cn->n", KX, KX) / K1
        return costs

    def _wanted_moves(self, slack: float) -> _Moves:
        """The pixels that gain more than ``slack`` in their cheapest phase."""
        found = []
        for at in self._active.due():
            costs = self._costs(at)
            # The place of each pixel's own phase in the flattened costs.
            rows = self._labels[at].astype(np.intp)
            places = rows * len(at) + np.arange(len(at))
            own = costs.take(places)
            costs.put(places, np.inf)
            other = costs.min(axis=0)
            self._active.record(at, own, other)
            gain = own - other
            eager = np.flatnonzero(gain > slack)
            new = costs[:, eager].argmin(axis=0)
            found.append((at[eager], new, gain[eager]))
        at, new, gain = map(np.concatenate, zip(*found, strict=True))
        return _Moves(at, self._labels[at], new.astype(np.int8), gain)

    def _spare_last_pixels(self, moves: _Moves) -> _Moves:
        """If a whole phase would leave, keep its least eager pixel in it."""
        areas = self._regions.areas
        leaving = np.bincount(moves.old, minlength=len(areas))
        go = np.ones(len(moves.at), bool)
        for i in np.flatnonzero(leaving == areas):
            members = np.flatnonzero(moves.old == i)
            go[members[moves.gain[members].argmin()]] = False
        return _Moves(
            moves.at[go], moves.old[go], moves.new[go], moves.gain[go]
        )

    def _move(self, moves: _Moves) -> None:
        """Relabel the pixels, and renew all that depends on the labels."""
        before = 0.0 if self._contact is None else self._attraction(moves)
        self._labels[moves.at] = moves.new
        self._regions.move(moves.at, moves.old, moves.new)
        self._follow(moves)
        if self._contact is not None:
            # For symmetric K, <b, Kb> - <a, Ka> = <b - a, Ka + Kb>.
            self._contact -= before + self._attraction(moves)

    def _follow(self, moves: _Moves) -> None:
        """Renew the shares, by the stencil or else by transforms."""
        if not self._stencil_pays(len(moves.at)):
            self._shares.transform(self._labels)
            self._active.many_moved()
            return
        weights, core = self._stencil.weights, self._stencil.core
        for part, neighbours in self._stencil.around(moves.at):
            old, new = moves.old[part], moves.new[part]
            self._shares.move(neighbours, weights, old, new)
            self._active.pixels_moved(neighbours[:, core], weights[core])

    def _stencil_pays(self, moved: int) -> bool:
        box = math.prod(2 * r + 1 for r in radii(self._K, self._tolerance))
        pixels = len(self._labels)
        if box > pixels:  # making it would take more memory than a transform
            return False
        transforms = len(self._means) - 1
        return _STENCIL_COST * box * moved < transforms * pixels

    @cached_property
    def _stencil(self) -> Stencil:
        return Stencil(self._K, self._tolerance)

    def _attraction(self, moves: _Moves) -> float:
        """Over the moves, the new phase's share less the old one's."""
        shares = self._shares.at(moves.at, self._data.at(moves.at)[1])
        each = np.arange(len(moves.at))
        pull = shares[moves.new, each] - shares[moves.old, each]
        return float(pull.sum(dtype=float))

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
        if self._contact is None:
            self._contact = self._shares.contact(self._labels)
        scatter = self._data.scatter(self._regions)
        plain = self._data.plain
        return {
            "fidelity": float(scatter[:plain].sum()),
            "local": float(scatter[plain:].sum()),
            "perimeter": max(self._contact, 0.0) / (4 * self.parameters.dt),
        }
