# SPDX-License-Identifier: BSD-3-Clause
"""k-means on the histogram of some points: no randomness, no pixel order."""

import numpy as np

_AXES = 3  # principal axes that the histogram resolves
_CELLS = (256, 28, 20)  # along the longest axis, for 1, 2 and 3 axes
_EVEN, _FAR = 5, 3  # axes tried for each new centre, by kind of split
_CHUNK = 1 << 16


def cluster(points: np.ndarray, count: int) -> np.ndarray:
    """Return up to ``count`` centres, as rows, for points (D, N)."""
    cells, weights = _histogram(points)
    centres = (weights @ cells / weights.sum())[None]
    while len(centres) < min(count, len(cells)):
        centres = _lloyd(cells, weights, _splits(cells, weights, centres))
    return centres


def nearest(points: np.ndarray, centres: np.ndarray) -> np.ndarray:
    """The int8 number of the centre nearest to each of the points (D, N)."""
    centres = centres.astype(points.dtype)
    halves = (centres**2).sum(axis=1, keepdims=True) / 2
    labels = np.empty(points.shape[1], np.int8)
    for start in range(0, len(labels), _CHUNK):
        part = slice(start, start + _CHUNK)
        labels[part] = least(halves - np.dot(centres, points[:, part]))
    return labels


def least(costs: np.ndarray) -> np.ndarray:
    """``argmin(axis=0)`` as int8, several times faster for a few long rows."""
    best, labels = costs[0], np.zeros(costs.shape[1], np.int8)
    for i in range(1, len(costs)):
        lower = (costs[i] < best).view(np.int8) * np.int8(i)
        np.maximum(labels, lower, out=labels)
        if i + 1 < len(costs):
            best = np.minimum(best, costs[i])
    return labels


def _histogram(points: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The centroid and the count of each occupied cell of a cubic grid."""
    D, N = points.shape
    parts = [points[:, i : i + _CHUNK] for i in range(0, N, _CHUNK)]
    if D > _AXES:
        mean = points.mean(axis=1, keepdims=True, dtype=float)
        scatter = sum((x := part - mean) @ x.T for part in parts)
        axes = np.linalg.eigh(scatter)[1][:, -_AXES:]
        axes *= np.sign(axes[np.abs(axes).argmax(axis=0), range(_AXES)])
        along = axes.T.astype(points.dtype) @ points
    else:
        along = points
    low = along.min(axis=1, keepdims=True)
    n = _CELLS[len(along) - 1]
    span = float((along.max(axis=1) - low[:, 0]).max())
    scale = (n - 0.5) / max(span, 1e-30)
    strides = (float(n) ** np.arange(len(along))).astype(points.dtype)
    sums = np.zeros((D + 1, n ** len(along)))
    for k, part in enumerate(parts):
        x = (along[:, k * _CHUNK : (k + 1) * _CHUNK] - low) * scale
        index = np.dot(strides, np.floor(x, out=x)).astype(np.intp)
        for total, values in zip(sums, (None, *part), strict=True):
            total += np.bincount(index, values, len(total))
    sums = sums[:, sums[0] > 0]
    return (sums[1:] / sums[0]).T, sums[0]


def _splits(
    cells: np.ndarray, weights: np.ndarray, centres: np.ndarray
) -> np.ndarray:
    """Trials (T, k + 1, D): one centre parted along an axis of its cluster.

    An even split can miss a small, distant group, so each of the widest axes
    is also tried with the new centre far out on either side.
    """
    owner = nearest(cells.T, centres) == np.arange(len(centres))[:, None]
    offsets = cells - centres[:, None]
    mass = owner * weights
    scatter, axes = np.linalg.eigh(
        (offsets * mass[..., None]).swapaxes(1, 2) @ offsets
    )
    widest = np.argsort(-scatter, axis=None, kind="stable")[:_EVEN]
    far = widest[:_FAR]
    i, j = np.unravel_index([*widest, *far, *far], scatter.shape)
    reach = np.repeat([1, 6, -6], [len(widest), len(far), len(far)])[:, None]
    deviation = np.sqrt(np.abs(scatter[i, j]) / np.maximum(mass.sum(1)[i], 1))
    shift = axes[i, :, j] * deviation[:, None]
    trials = np.empty((len(i), len(centres) + 1, cells.shape[1]))
    trials[:, :-1], trials[:, -1] = centres, centres[i] + reach * shift
    trials[range(len(i)), i] -= shift * (reach == 1)
    return trials


def _lloyd(
    cells: np.ndarray, weights: np.ndarray, trials: np.ndarray
) -> np.ndarray:
    """Run Lloyd's iteration on all trials at once; return the best end."""
    lifted = np.vstack([cells.T, np.ones(len(cells))])
    moments = (lifted * weights).T

    def score(centres: np.ndarray) -> np.ndarray:
        halves = (centres * centres).sum(axis=2, keepdims=True) / -2
        return np.concatenate([centres, halves], axis=2) @ lifted

    previous = None
    for _ in range(60):
        scores = score(trials)
        sums = (scores == scores.max(axis=1, keepdims=True)) @ moments
        mass = sums[..., -1:]
        trials = np.where(
            mass > 0, sums[..., :-1] / np.maximum(mass, 1), trials
        )
        if previous is not None and (mass == previous).all():
            break
        previous = mass
    # The scatter of a clustering falls as this rises.
    return trials[(score(trials).max(axis=1) @ weights).argmax()]
