# SPDX-License-Identifier: BSD-3-Clause
"""The learned data term: each class's vote, by kernel ridge regression.

A vote is a sum of bumps 1 / (1 + |x - l|^2) around landmarks l, which are
some of the samples. It is fitted to 1 on the class's samples, -1 on those of
the first class and 0 on the rest. So votes are relative to the first class,
normally the ground, whose own vote is 0 and is never stored.
"""

from typing import NamedTuple

import numpy as np

from lcv.core.chunks import CHUNK, chunks
from lcv.methods.guided.features import Features

_LANDMARKS = 24  # for each class, and once more for the unmarked pixels
_RIDGE = 0.005  # against samples that weigh 1/2 for each class
_WIDTH = 1.5  # of a bump, in standard deviations


class Samples(NamedTuple):
    """Pixels to learn from. The class of an unmarked one is a guess."""

    features: np.ndarray  # (N, rows)
    labels: np.ndarray
    weights: np.ndarray
    marked: np.ndarray

    def __or__(self, other: "Samples") -> "Samples":
        return Samples(*map(np.concatenate, zip(self, other, strict=True)))

    def by_class(self) -> list[np.ndarray]:
        """The features of the marked samples of each class that has any."""
        x, labels = self.features[self.marked], self.labels[self.marked]
        return [x[labels == k].astype(float) for k in np.unique(labels)]


class Votes:
    """The regression on ``samples``."""

    def __init__(self, samples: Samples) -> None:
        x, labels, weights, marked = samples
        self.classes = np.unique(labels[marked])
        self._centre, self._scale = x[marked].mean(axis=0), _metric(samples)
        z = (x - self._centre) * self._scale
        # Landmarks lie evenly along the samples' weight.
        count, total = _LANDMARKS * (len(self.classes) + 1), weights.cumsum()
        marks = z[total.searchsorted(total[-1] * np.arange(0.5, count) / count)]
        ones, squares = np.ones(len(marks)), (marks * marks).sum(axis=1)
        # With this, 1 + |z - l|^2 is one product with (z, |z|^2, 1).
        self._landmarks = np.column_stack([-2 * marks, ones, 1 + squares])
        self._bumps, self._weights = self._around(z.T), weights
        chi = 1.0 * (labels == self.classes[:, None])
        self._targets = chi[1:] - chi[0]
        # The diagonal is there because landmarks may coincide.
        ridge = _RIDGE * (self._around(marks.T) + _RIDGE * np.diag(ones))
        gram, self._sums = self._normal_equations(slice(None))
        self._gram = gram + ridge

    def _normal_equations(self, part: slice | np.ndarray) -> list[np.ndarray]:
        weighted = self._bumps[:, part] * self._weights[part]
        return [weighted @ x[:, part].T for x in (self._bumps, self._targets)]

    def _around(self, z: np.ndarray) -> np.ndarray:
        """The (landmarks, n) bumps at the scaled features ``z`` (rows, n)."""
        squares = np.einsum("rn,rn->n", z, z)
        lifted = np.vstack([z, squares, np.ones_like(squares)])
        bumps = self._landmarks.astype(z.dtype) @ lifted
        return np.divide(1, bumps, out=bumps)

    def everywhere(self, F: Features) -> np.ndarray:
        """The (classes - 1, *shape) votes."""
        heights = np.linalg.solve(self._gram, self._sums).T.astype(np.float32)
        affine = np.array([F.gain, F.shift - self._centre]) * self._scale
        gain, shift = affine.astype(np.float32)[..., None]
        X = F.X.reshape(len(F.X), -1)
        votes = np.empty((len(heights), X.shape[1]), np.float32)
        for part in chunks(X.shape[1], CHUNK // 16):  # its bumps stay in cache
            votes[:, part] = heights @ self._around(X[:, part] * gain + shift)
        return votes.reshape(-1, *F.X.shape[1:])

    def without(self, left_out: np.ndarray) -> np.ndarray:
        """The votes at some samples, had those not been learned from."""
        gram, sums = self._normal_equations(left_out)
        heights = np.linalg.solve(self._gram - gram, self._sums - sums)
        return heights.T @ self._bumps[:, left_out]


def _metric(samples: Samples) -> np.ndarray:
    """What to multiply each feature by, so that a bump has the width 1.

    Each counts by its spread in the image. The bumps are then narrowed to
    the spread of two neighbouring classes, so that faint ones can be learned.
    """
    groups, tiny = samples.by_class(), _RIDGE**2
    means = np.array([x.mean(axis=0) for x in groups])
    within = np.mean([x.var(axis=0) for x in groups], axis=0)
    variance = np.maximum(
        samples.features[~samples.marked].var(axis=0),
        # The image's sample may have missed small objects altogether.
        tiny + _RIDGE * (within + means.var(axis=0)),
    )
    gaps = ((means[:, None] - means) ** 2 / variance).mean(axis=2)
    nearest = np.median(np.sort(gaps, axis=1)[:, 1])
    spread = np.clip((within / variance).mean() + nearest / 4, tiny, 1)
    return 1 / np.sqrt(variance * spread * len(variance)) / _WIDTH
