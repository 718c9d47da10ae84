# SPDX-License-Identifier: BSD-3-Clause
"""The perimeter, Feret diameters and axes of each object.

The definitions are scikit-image's. Its ``regionprops`` is slower, and has no
perimeter for oblong pixels or for volumes, and no least Feret diameter.
"""

import itertools
from functools import lru_cache

import numpy as np
import scipy  # it loads scipy.ndimage, which is slow, on first use

from lcv.core.chunks import chunks


def shapes(
    labels: np.ndarray, sizes: np.ndarray, steps: np.ndarray
) -> dict[str, np.ndarray]:
    """The columns for objects of ``sizes`` pixels, in the unit of ``steps``."""

    @lru_cache(4096)  # Specks are many, and mostly alike.
    def lengths(shape: tuple[int, ...], bits: bytes) -> list[float]:
        own = np.frombuffer(bits, bool).reshape(shape)
        return [*_ferets(own, steps), *_axes(own, steps)]

    places = enumerate(scipy.ndimage.find_objects(labels), 1)
    masks = (labels[box] == number for number, box in places)
    rows = [lengths(own.shape, own.tobytes()) for own in masks]
    size, edge = sizes * steps.prod(), _crofton(labels, len(sizes), steps)
    if labels.ndim == 2:
        names = "perimeter circularity feret_max feret_min axis_major"
        roundness = 4 * np.pi * size / edge**2
    else:
        names = "surface_area sphericity feret_max axis_major axis_middle"
        roundness = np.cbrt(36 * np.pi * size**2) / edge
    columns = edge, np.minimum(roundness, 1), *np.reshape(rows, (-1, 4)).T
    return dict(zip([*names.split(), "axis_minor"], columns, strict=True))


def _crofton(labels: np.ndarray, total: int, steps: np.ndarray) -> np.ndarray:
    """Perimeters or surface areas, from how often lines cross each object."""
    ndim, widths, spreads = labels.ndim, [], []
    signs = np.array(list(itertools.product((-1, 0, 1), repeat=ndim)))
    for sign in signs[: len(signs) // 2]:  # 4 directions, or 13
        # Several short steps make a long one, so that diagonals stay diagonal.
        jump = sign * np.rint(steps[sign != 0].max() / steps).astype(int)
        here, there = (
            tuple(slice(n) if n < 0 else slice(n, None) for n in way)
            for way in (-jump, jump)
        )
        leaves = labels > 0
        leaves[here] &= labels[here] != labels[there]
        exits = np.bincount(labels[leaves], minlength=total + 1)[1:]
        line = jump * steps
        widths.append(exits * steps.prod() / np.linalg.norm(line))
        spreads.append(np.outer(line, line).ravel() / (line @ line))
    # Weights that favour no direction. On square pixels they are equal.
    weights = np.eye(ndim).ravel() / ndim @ np.linalg.pinv(spreads, 1e-9)
    return (np.pi if ndim == 2 else 4) * weights @ widths


def _ferets(own: np.ndarray, steps: np.ndarray) -> list[float]:
    """The most and, in 2-D, the least width of the middles of pixels' sides."""
    lines = np.argwhere(own.any(axis=-1))  # Only their ends can be on the hull.
    rows = own[tuple(lines.T)]
    ends = rows.argmax(axis=1), rows.shape[1] - 1 - rows[:, ::-1].argmax(axis=1)
    centres = np.vstack([np.column_stack([lines, end]) for end in ends])
    sides = np.vstack([np.eye(own.ndim), -np.eye(own.ndim)]) / 2
    points = (centres[:, None] + sides).reshape(-1, own.ndim) * steps
    hull = scipy.spatial.ConvexHull(points)
    corners, distances = points[hull.vertices], scipy.spatial.distance.cdist
    parts = chunks(len(corners), 256)
    most = max(distances(corners[part], corners).max() for part in parts)
    if own.ndim == 3:
        return [most]
    # The narrowest calipers lie along a side of the hull.
    return [most, np.ptp(corners @ hull.equations[:, :2].T, axis=0).min()]


def _axes(own: np.ndarray, steps: np.ndarray) -> np.ndarray:
    """The axes, longest first, of the ellipse with the same second moments."""
    pixels = np.argwhere(own).T * steps[:, None]
    variances = np.linalg.eigvalsh(np.cov(pixels, bias=True))[::-1].clip(0)
    return 2 * np.sqrt((own.ndim + 2) * variances)
