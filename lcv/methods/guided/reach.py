# SPDX-License-Identifier: BSD-3-Clause
"""The part of the data term that depends on where the strokes lie.

A path is long where the votes change along it, so a stroke is near to all of
its own object. Each class gains near its strokes. And the ground gains far
from the marked objects, if the strokes show that only those are wanted.
"""

import math
from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np
from scipy import sparse
from scipy.ndimage import affine_transform
from scipy.sparse.csgraph import dijkstra

from lcv.methods.guided.votes import Votes

_NODES = 8000  # paths follow a lattice of about this size
_NEARNESS = 0.25  # too little to overrule a clear vote


class Reach:
    """Paths over the (classes - 1, *shape) ``votes``, from marked samples.

    Those lie ``at`` flat indices, and have ``labels``.
    """

    def __init__(
        self, votes: np.ndarray, steps: Any, at: np.ndarray, labels: np.ndarray
    ) -> None:
        shape = votes.shape[1:]
        strides, counts = np.ones(len(shape), int), np.array(shape)
        while counts.prod() > _NODES:
            strides[np.where(counts > 1, strides * steps, np.inf).argmin()] += 1
            counts = (np.array(shape) - 1) // strides + 1
        self._nodes = np.arange(counts.prod()).reshape(counts)
        diagonal = math.hypot(*np.multiply(shape, steps))
        links = []
        for axis, stride in enumerate(strides):
            lines = [slice(None, None, s) for s in strides]
            lines[axis] = slice((counts[axis] - 1) * stride + 1)
            sure = np.clip(2 * votes[(slice(None), *lines)], -1, 1)
            change = np.abs(np.diff(sure, axis=axis + 1)).max(axis=0)
            change = change.swapaxes(0, axis) + steps[axis] / diagonal
            nodes = self._nodes.swapaxes(0, axis)
            length = change.reshape(-1, stride, *nodes.shape[1:]).sum(axis=1)
            links.append([x.ravel() for x in (length, nodes[:-1], nodes[1:])])
        length, one, other = map(np.concatenate, zip(*links, strict=True))
        graph = sparse.csr_matrix((length, (one, other)), [counts.prod()] * 2)
        self._graph = graph + graph.T
        places = np.rint(np.unravel_index(at, shape) / strides[:, None])
        self._marked = np.ravel_multi_index(places.astype(int), counts, "clip")
        self._labels, self._on_object = labels, labels != labels.min()
        self._to_objects = self._distance(self._on_object)
        linear = partial(affine_transform, order=1, mode="nearest")
        self._at_pixels = lambda u: linear(u, np.diag(1 / strides), 0, shape)

    def _distance(self, samples: np.ndarray) -> np.ndarray:
        """From the nearest of some samples to each node. It is never 0."""
        nodes = np.unique(self._marked[samples])
        found = dijkstra(self._graph, indices=nodes, min_only=True)
        return found + np.finfo(np.float32).eps

    def _far(self, distance: np.ndarray) -> np.ndarray:
        """From 0 to 1, which half of the image reaches."""
        return np.minimum(distance / np.median(self._to_objects), 1)

    def locality(self, model: Votes, strokes: np.ndarray) -> float:
        """Up to 1: how firmly the strokes ask for the marked objects alone.

        Each is left out in turn, and is evidence if it lies far from the other
        object strokes. One on the ground speaks for it, if it would have been
        taken for an object. One on an object speaks against it, the more if
        it would have been missed. ``strokes`` numbers each sample's stroke.
        """
        on_object, balance = self._on_object, self._ring()
        evidence = 1 + balance
        for stroke in np.unique(strokes):
            own = np.flatnonzero(strokes == stroke)
            others = (on_object == on_object[own[0]]) & (strokes != stroke)
            if not others.any():
                continue
            taken = np.clip(model.without(own).max(axis=0).mean() + 0.5, 0, 1)
            distance, says, counts = self._to_objects, taken, taken
            if on_object[own[0]]:
                distance, says, counts = self._distance(others), taken - 1, 2
            weight = self._far(distance[self._marked[own]]).mean() ** 2
            balance += weight * says
            evidence += weight * counts
        return balance / evidence

    def _ring(self) -> float:
        """From 0 to 1: how well long ground strokes surround the others."""
        places = np.unravel_index(self._marked, self._nodes.shape)
        points, on_object = np.transpose(places), self._on_object
        rays = np.unique(points[~on_object], axis=0) - points[on_object].mean(0)
        rays /= np.linalg.norm(rays, axis=1, keepdims=True).clip(1)
        length = min(len(rays) / sum(self._nodes.shape), 1)
        return float(length * (1 - np.linalg.norm(rays.mean(axis=0))))

    def bonuses(self, local: float, weight: float) -> Iterator[np.ndarray]:
        """What to add to each vote, given the :meth:`locality`."""
        classes = self._labels == np.unique(self._labels)[:, None]
        shares = 1 / np.array([self._distance(own) for own in classes])
        shares /= shares.sum(axis=0)
        far = self._far(self._to_objects) * np.sqrt(shares[0])
        for lead in shares[1:] - shares[0]:
            u = _NEARNESS * lead + max(local, 0) * lead / 2
            u += local * (_NEARNESS - far)
            u = (weight * u).reshape(self._nodes.shape).astype(np.float32)
            yield self._at_pixels(u)
