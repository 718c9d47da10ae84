# SPDX-License-Identifier: BSD-3-Clause
"""method="guided": threshold dynamics that never raise

    E = - sum_i <chi_i, D_i> + 1/2 sum_i <1 - chi_i, K chi_i>,

over the partitions in which marked pixels keep their class. D_i is class i's
vote, smoothed by K. It is learned twice: from the strokes, and then also from
the regions that this gives, as Chan-Vese refits its means.
"""

from collections.abc import Iterable
from typing import Any

import numpy as np
from scipy import ndimage

from lcv.core.energy import Terms
from lcv.core.input_image import InputImage
from lcv.core.loop import Solver
from lcv.core.ordering import frozen
from lcv.methods.guided import Options
from lcv.methods.guided.features import Features, describe, mixing
from lcv.methods.guided.guide import Guide, as_exposed
from lcv.methods.guided.heat import EdgeDiffusion
from lcv.methods.guided.levels import chan_vese
from lcv.methods.guided.reach import Reach
from lcv.methods.guided.strokes import checked, doubts
from lcv.methods.guided.votes import Samples, Votes

_SAMPLES = 1000  # of the whole image, and a quarter as many of each class
_GUESSED = 0.4  # the weight of the first, when two marked classes weigh 1
_UNKNOWN = 0.03  # their weight as ground, where there is no better guess


class Guided(Solver):
    """Any number of classes, in two or three dimensions, with a mask."""

    def __init__(
        self,
        image: InputImage,
        p: Options,
        start: np.ndarray | None,
        strokes: Any = None,
        guide: Any = None,
    ) -> None:
        marks, p = checked(image, p, strokes, guide)
        self.guide = guide
        self.parameters, self._marks, self._mask = p, marks, image.mask
        self._marked_only, steps = p.marked_only, p.steps(marks.ndim)
        channels = guide.channels if guide else len(image.channels)
        color = channels == 3 and p.color_space == "lab"
        F = describe(image, mixing(channels, color), color, steps)
        anywhere = np.random.RandomState(0).choice(  # a stream that is frozen
            marks.size if image.mask is None else np.flatnonzero(image.mask),
            _SAMPLES,
        )
        if guide and p.rescale == "dtype":
            F = F.under(guide._exposure)
        elif guide:
            F = as_exposed(F, guide, anywhere)
        samples = guide and guide._samples
        if len(drawn := np.unique(marks[marks >= 0])):
            at = np.hstack([_some(marks == k) for k in drawn])
            new = _samples(F, at, marks.ravel()[at], len(drawn) / 2, True)
            samples = samples | new if guide else new
        self._classes = np.unique(samples.labels)
        count, contrast = len(self._classes), guide and guide._contrast
        self._K = EdgeDiffusion(F, image.mask, steps, count, contrast)
        self.warnings = tuple(doubts(marks, samples))
        if guide:
            self._start(Votes(samples).everywhere(F))
        else:
            self._learn(F, samples, at, anywhere)
        if len(drawn):  # The regions show the guide what no stroke has met.
            regions = self._labels.ravel()[anywhere]
            samples |= _samples(F, anywhere, regions, _GUESSED)
        kind = p.phases, channels, marks.ndim, color
        self.guide = Guide(*kind, self._K.contrast, F.exposure, samples)

    def _learn(
        self, F: Features, marked: Samples, at: np.ndarray, anywhere: np.ndarray
    ) -> None:
        """Start with no guide: the image's levels and strokes' places help."""
        shape, first = self._marks.shape, self._classes[0]
        trust, phases = chan_vese(marked, F.at(anywhere), F.exposure.shape[1])
        known = marked | _samples(F, anywhere, phases, _GUESSED * trust)
        doubt = 1.0 if self._marked_only else 1 - trust
        model = Votes(known | _samples(F, anywhere, first, _UNKNOWN * doubt))
        # Every other pixel will do for the first regions.
        halved = slice(None), *(slice(0, n, 2) for n in shape)
        votes = model.everywhere(F._replace(X=F.X[halved]))
        for axis, n in enumerate(shape, 1):
            votes = votes.take(np.arange(n) // 2, axis)
        steps, local = self.parameters.steps(len(shape)), 1.0
        reach = Reach(votes, steps, at, marked.labels)
        if not self._marked_only:
            strokes = 16 * marked.labels.astype(int)  # 16 a class, at most
            for k in self._classes:
                strokes += _pieces(self._marks == k).ravel()[at] % 16
            local = reach.locality(model, strokes)
        self._start(votes, reach.bonuses(local, doubt))
        regions = self._labels.ravel()[anywhere]
        model = Votes(known | _samples(F, anywhere, regions, _GUESSED * doubt))
        del votes, self._data  # to save memory
        self._start(model.everywhere(F), reach.bonuses(local, doubt))

    def _start(self, votes: np.ndarray, bonuses: Iterable[Any] = ()) -> None:
        """Turn ``votes`` into the data term, and threshold that."""
        for v, bonus in zip(votes, bonuses, strict=False):
            v += bonus
        marked = self._marks >= 0
        for k, v in zip(self._classes[1:], votes, strict=True):
            v[marked] = self._relative(self._marks[marked], k)
            # A guide's contrast is another image's, so K is trusted less.
            v[...] = self._K(v) + (v if self.guide else 0)
        self._data, self._labels = votes, self._threshold(votes)

    def _relative(self, labels: np.ndarray, k: int) -> np.ndarray:
        """chi_k less that of the first class."""
        return (labels == k).view(np.int8) - (labels == self._classes[0])

    def _threshold(self, scores: Iterable[np.ndarray]) -> np.ndarray:
        labels = np.full_like(self._marks, self._classes[0])
        best: Any = 0
        for k, score in zip(self._classes[1:], scores, strict=True):
            np.copyto(labels, k, where=score > best)
            best = np.maximum(best, score)
        np.copyto(labels, self._marks, where=self._marks >= 0)
        if self._mask is not None:
            labels[~self._mask] = -1
        return labels

    def step(self) -> bool:
        old = self._labels
        self._labels = self._threshold(
            D + self._K(self._relative(old, k))
            for k, D in zip(self._classes[1:], self._data, strict=True)
        )
        return bool(np.mean(old != self._labels) <= self.parameters.tol)

    def labels(self) -> np.ndarray:
        labels = self._labels.copy()
        for k in self._classes[self._classes > 0] if self._marked_only else ():
            pieces = _pieces(labels == k)
            touched = np.isin(pieces, pieces[self._marks == k])
            labels[(labels == k) & ~touched] = 0
        return labels

    def _fits(self) -> tuple[np.ndarray, np.ndarray]:
        """D of each pixel's class, and the highest D of the other classes."""
        own = np.zeros(self._labels.shape, np.float32)
        rival = np.where(self._labels == self._classes[0], -np.inf, own)
        for k, D in zip(self._classes[1:], self._data, strict=True):
            np.copyto(own, D, where=self._labels == k)
            np.maximum(rival, D, out=rival, where=self._labels != k)
        return own, rival

    def energy(self) -> Terms:
        own, rival = self._fits()  # The data term counts from its least value.
        loss = (rival - own).clip(0)[self._labels >= 0].sum(dtype=float)
        regions = (self._labels == k for k in self._classes)
        leak = sum(self._K(chi)[~chi].sum(dtype=float) for chi in regions)
        return {"fidelity": loss, "perimeter": leak / 2}

    def uncertainty(self) -> np.ndarray:
        own, rival = self._fits()
        free = (self._marks < 0) & (self._labels >= 0)
        return frozen(np.clip(1 - own + rival, 0, 1) * free)


def _samples(
    F: Features, at: np.ndarray, label: Any, weight: float, marked: bool = False
) -> Samples:
    """The pixels ``at``, which weigh ``weight`` in all."""
    each = label, weight / len(at), marked
    return Samples(F.at(at), *(np.full(len(at), value) for value in each))


def _some(region: np.ndarray) -> np.ndarray:
    """Flat indices that are spread evenly over a class's strokes."""
    at = np.flatnonzero(region)
    return at[np.linspace(0, len(at) - 1, _SAMPLES // 4, dtype=int)]


def _pieces(region: np.ndarray) -> np.ndarray:
    """Number the connected pieces from 1. Pixels may touch by a corner."""
    return ndimage.label(region, np.ones((3,) * region.ndim))[0]
