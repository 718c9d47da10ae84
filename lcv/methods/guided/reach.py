# SPDX-License-Identifier: BSD-3-Clause
"""The part of the data term that depends on where the strokes lie.

A path is long where the votes change along it, so a stroke is near to all of
its own object. Each class gains near its strokes. And the ground gains far
from the marked objects, if the strokes show that only those are wanted.
"""

import math

import numpy as np
from scipy import sparse
from scipy.ndimage import affine_transform
from scipy.sparse.csgraph import dijkstra

from lcv.methods.guided.votes import Votes

_NODES = 8000  # paths follow a lattice of about this size
_NEARNESS = 0.25  # too little to overrule a clear vote


class Paths:
    """Distances over the (classes - 1, *shape) ``votes``, on a lattice."""

    def __init__(self, votes: np.ndarray, steps: tuple[float, ...]) -> None:
        self._shape = shape = votes.shape[1:]
        self._strides = strides = np.ones(len(shape), int)
        while (
            math.prod(counts := (np.array(shape) - 1) // strides + 1) > _NODES
        ):
            strides[np.where(counts > 1, strides * steps, np.inf).argmin()] += 1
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

    def nodes(self, at: np.ndarray) -> np.ndarray:
        """The nodes that are nearest to the flat indices ``at``."""
        places = np.array(np.unravel_index(at, self._shape))
        nearest = np.rint(places / self._strides[:, None]).astype(int)
        return np.ravel_multi_index(tuple(nearest), self._nodes.shape, "clip")

    def distance(self, nodes: np.ndarray) -> np.ndarray:
        """From the nearest of ``nodes`` to each node. It is never 0."""
        found = dijkstra(self._graph, indices=np.unique(nodes), min_only=True)
        return found + np.finfo(np.float32).eps

    def at_pixels(self, values: np.ndarray) -> np.ndarray:
        """Interpolate between the nodes."""
        u = values.reshape(self._nodes.shape).astype(np.float32)
        return affine_transform(
            u,
            np.diag(1 / self._strides),
            0,
            self._shape,
            order=1,
            mode="nearest",
        )


def locality(
    paths: Paths,
    model: Votes,
    nodes: np.ndarray,
    labels: np.ndarray,
    strokes: np.ndarray,
) -> float:
    """Up to 1: how firmly the strokes ask for the marked objects alone.

    The arrays describe the marked samples. Each stroke is left out in turn,
    and is evidence if it lies far from the other object strokes. One on the
    ground speaks for it, if it would have been taken for an object. One on an
    object speaks against it, the more if it would have been missed.
    """
    on_object = labels != model.classes[0]
    to_objects = paths.distance(nodes[on_object])
    balance, evidence = 0.0, 1.0
    for stroke in np.unique(strokes):
        own = np.flatnonzero(strokes == stroke)
        others = (on_object == on_object[own[0]]) & (strokes != stroke)
        if not others.any():
            continue
        taken = np.clip(model.without(own).max(axis=0).mean() + 1 / 2, 0, 1)
        if on_object[own[0]]:
            distance = paths.distance(nodes[others])
            says, counts = (taken - 1) / 2, 2
        else:
            distance, says, counts = to_objects, taken, taken
        weight = _far(distance[nodes[own]], to_objects).mean() ** 2
        balance += weight * says
        evidence += weight * counts
    return balance / evidence


def nearness(
    paths: Paths, nodes: np.ndarray, labels: np.ndarray, local: float
) -> np.ndarray:
    """What to add to the votes at the nodes, given the :func:`locality`."""
    d = np.array(
        [paths.distance(nodes[labels == k]) for k in np.unique(labels)]
    )
    shares = 1 / d / (1 / d).sum(axis=0)
    to_objects = d[1:].min(axis=0)
    nearer = (_NEARNESS + max(local, 0) / 2) * (shares[1:] - shares[0])
    return nearer + local * (_NEARNESS - _far(to_objects, to_objects))


def _far(distance: np.ndarray, everywhere: np.ndarray) -> np.ndarray:
    """From 0 to 1, which half of the image reaches."""
    return np.minimum(distance / np.median(everywhere), 1)
