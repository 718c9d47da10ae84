# SPDX-License-Identifier: BSD-3-Clause
"""A Gaussian data term for each class, and threshold dynamics."""

from dataclasses import replace
from typing import Any

import numpy as np
from scipy import ndimage

from lcv.core.energy import Terms
from lcv.core.features import intensities
from lcv.core.input_image import InputImage
from lcv.core.loop import Solver
from lcv.methods.guided import Options
from lcv.methods.guided.guide import Guide
from lcv.methods.guided.strokes import (
    check_guide,
    checked_strokes,
    count_classes,
)


class Guided(Solver):
    """Any number of classes, in two or three dimensions, with a mask."""

    warnings = ()

    def __init__(
        self,
        image: InputImage,
        p: Options,
        start: np.ndarray | None,
        strokes: Any = None,
        guide: Any = None,
    ) -> None:
        marks = self._marks = checked_strokes(strokes, image)
        if guide is not None:
            check_guide(guide, image)
        count = count_classes(marks, guide, p)
        self.parameters, self._image = replace(p, phases=count), image
        self._marked_only = p.marked_only
        f = intensities(image, p, np.float32)
        g = ndimage.gaussian_filter
        X = np.stack([g(x, s) for x in f for s in (1, 3)], -1)
        samples, labels = X[marks >= 0], marks[marks >= 0]
        if guide is not None:
            samples = np.concatenate([guide.samples, samples])
            labels = np.concatenate([guide.labels, labels])
        self.guide = Guide(len(f), samples, labels)
        cost = np.full((count, *image.shape), np.inf, np.float32)
        for k in np.unique(labels):
            own = samples[labels == k]
            spread = own.std(axis=0) + 0.05
            z = (X - own.mean(axis=0)) / spread
            cost[k] = (z * z / 2 + np.log(spread)).mean(axis=-1)
        odds = np.exp(cost.min(axis=0) - cost)
        self._votes = odds / odds.sum(axis=0)
        self._labels = self._threshold(self._votes)

    def _threshold(self, scores: Any) -> np.ndarray:
        best = np.argmax(scores, axis=0).astype(np.int8)
        labels = np.where(self._marks >= 0, self._marks, best)
        if self._image.mask is not None:
            labels[~self._image.mask] = -1
        return labels

    def _scores(self) -> list[np.ndarray]:
        return [
            v + ndimage.gaussian_filter(1.0 * (self._labels == k), 1.5)
            for k, v in enumerate(self._votes)
        ]

    def step(self) -> bool:
        old, self._labels = self._labels, self._threshold(self._scores())
        return np.array_equal(old, self._labels)

    def labels(self) -> np.ndarray:
        labels = self._labels.copy()
        for k in range(1, len(self._votes) if self._marked_only else 0):
            corners = np.ones((3,) * labels.ndim)
            pieces = ndimage.label(labels == k, corners)[0]
            touched = np.isin(pieces, pieces[self._marks == k])
            labels[(labels == k) & ~touched] = 0
        return labels

    def energy(self) -> Terms:
        data = total = 0.0
        for k, score in enumerate(self._scores()):
            data += float((1 - self._votes[k])[self._labels == k].sum())
            total += float((2 - score)[self._labels == k].sum())
        return {"fidelity": data, "perimeter": (total - data) / 2}

    def uncertainty(self) -> np.ndarray:
        second, best = np.sort(self._votes, axis=0)[-2:]
        return (1 - best + second) * (self._marks < 0) * (self._labels >= 0)
