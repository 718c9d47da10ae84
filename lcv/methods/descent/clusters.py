# SPDX-License-Identifier: BSD-3-Clause
"""k-means on the histogram of some points.

SciPy's k-means starts at random or from the order of the points. This does
neither, as is needed for a flipped image to give the flipped result.
"""

import numpy as np

from lcv.core.chunks import CHUNK, chunks

_CHUNK = 4 * CHUNK  # the points have few float32 coordinates, so many fit
_MOST_AXES = 3  # more dimensions are reduced to these principal axes
# Cells along the longest axis, by the number of axes: some thousands at most.
_CELLS = {1: 256, 2: 28, 3: 20}
_LEAST_SPAN = 1e-30  # avoids a division by 0 when all the points are equal
# For each new centre, this many of the clusters' widest axes are split evenly,
_EVEN_SPLITS = 5
# and on this many the new centre is put far out, by so many deviations.
_FAR_SPLITS, _FAR = 3, 6
_MOST_ROUNDS = 60  # of Lloyd's iteration; the solver goes on from there


def cluster(points: np.ndarray, count: int) -> np.ndarray:
    """Return up to ``count`` centres, as rows, for points (D, N)."""
    cells, weights = _histogram(points)
    centres = (weights @ cells / weights.sum())[None]
    while len(centres) < min(count, len(cells)):
        centres = _lloyd(cells, weights, _splits(cells, weights, centres))
    return centres


def nearest(points: np.ndarray, centres: np.ndarray) -> np.ndarray:
    """The int8 number of the centre nearest to each of the points (D, N)."""
    # |x - c|^2 / 2 is |c|^2 / 2 - c x, plus a term that all centres share.
    centres = centres.astype(points.dtype)
    half_squares = (centres**2).sum(axis=1, keepdims=True) / 2
    labels = np.empty(points.shape[1], np.int8)
    for part in chunks(len(labels), _CHUNK):
        costs = half_squares - np.dot(centres, points[:, part])
        labels[part] = costs.argmin(axis=0)
    return labels


def _histogram(points: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The centroid and the count of each occupied cell of a cubic grid."""
    D, N = points.shape
    along = points
    if D > _MOST_AXES:
        along = _principal_axes(points).astype(points.dtype) @ points
    side = _CELLS[len(along)]
    low = along.min(axis=1, keepdims=True)
    span = float((along.max(axis=1) - low[:, 0]).max())
    # The farthest point falls in the middle of the last cell.
    scale = (side - 0.5) / max(span, _LEAST_SPAN)
    strides = (side ** np.arange(len(along))).astype(points.dtype)

    size = side ** len(along)
    counts, sums = np.zeros(size), np.zeros((D, size))
    for part in chunks(N, _CHUNK):
        position = np.floor((along[:, part] - low) * scale)
        cell = np.dot(strides, position).astype(np.intp)
        counts += np.bincount(cell, minlength=size)
        for total, x in zip(sums, points[:, part], strict=True):
            total += np.bincount(cell, weights=x, minlength=size)
    occupied = counts > 0
    return (sums[:, occupied] / counts[occupied]).T, counts[occupied]


def _principal_axes(points: np.ndarray) -> np.ndarray:
    """The directions of the widest spread, as rows."""
    mean = points.mean(axis=1, keepdims=True, dtype=float)
    scatter = np.zeros((len(points), len(points)))
    for part in chunks(points.shape[1], _CHUNK):
        offsets = points[:, part] - mean
        scatter += offsets @ offsets.T
    axes = np.linalg.eigh(scatter)[1].T[-_MOST_AXES:]
    for axis in axes:  # eigh leaves the sign open
        axis *= np.sign(axis[np.abs(axis).argmax()])
    return axes


def _splits(
    cells: np.ndarray, weights: np.ndarray, centres: np.ndarray
) -> np.ndarray:
    """Trials (T, k + 1, D): one centre split along an axis of its cluster.

    An even split can miss a small, distant group, so each of the widest axes
    is also tried with the new centre far out on either side.
    """
    owner = nearest(cells.T, centres)
    masses = (owner == np.arange(len(centres))[:, None]) * weights
    offsets = cells - centres[:, None]  # by cluster, cell and coordinate
    matrices = (offsets * masses[..., None]).swapaxes(1, 2) @ offsets
    scatter, axes = np.linalg.eigh(matrices)
    sizes = np.maximum(masses.sum(axis=1, keepdims=True), 1)
    deviations = np.sqrt(np.abs(scatter) / sizes)

    def trial(flat_index: int, old_by: float, new_by: float) -> np.ndarray:
        """Both lie so many deviations from the centre, along that axis."""
        i, j = np.unravel_index(flat_index, scatter.shape)
        deviation = axes[i, :, j] * deviations[i, j]
        split = np.vstack([centres, centres[i] + new_by * deviation])
        split[i] += old_by * deviation
        return split

    widest = np.argsort(-scatter, axis=None, kind="stable")
    trials = [trial(axis, -1, 1) for axis in widest[:_EVEN_SPLITS]]
    for reach in _FAR, -_FAR:
        trials += [trial(axis, 0, reach) for axis in widest[:_FAR_SPLITS]]
    return np.array(trials)


def _lloyd(
    cells: np.ndarray, weights: np.ndarray, trials: np.ndarray
) -> np.ndarray:
    """Run Lloyd's iteration on all trials at once; return the best result."""
    # With a last coordinate of 1, one product gives both sums and masses.
    lifted = np.vstack([cells.T, np.ones(len(cells))])
    moments = (lifted * weights).T

    def closeness(centres: np.ndarray) -> np.ndarray:
        """c x - |c|^2 / 2, by trial, centre and cell."""
        half_squares = (centres * centres).sum(axis=2, keepdims=True) / 2
        return np.concatenate([centres, -half_squares], axis=2) @ lifted

    previous_masses = None
    for _ in range(_MOST_ROUNDS):
        close = closeness(trials)
        members = close == close.max(axis=1, keepdims=True)
        totals = members @ moments
        sums, masses = totals[..., :-1], totals[..., -1:]
        trials = np.where(masses > 0, sums / np.maximum(masses, 1), trials)
        if previous_masses is not None and (masses == previous_masses).all():
            break
        previous_masses = masses
    # The largest fit has the smallest sum of squared distances.
    fit = closeness(trials).max(axis=1) @ weights
    return trials[fit.argmax()]
