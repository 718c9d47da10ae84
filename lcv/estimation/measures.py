# SPDX-License-Identifier: BSD-3-Clause
"""Noise, thickness, detail and the colour axes that carry the edges."""

import numpy as np

from lcv.estimation.domain import Domain


def noise(x: np.ndarray, domain: Domain) -> float:
    """The deviation of white noise, from the smaller second differences."""
    a, c = domain.pairs(6000, 2)
    b, x = (a + c) // 2, x.ravel()
    if domain.mask is not None:
        a, b, c = (k[domain.mask.flat[b]] for k in (a, b, c))
    sizes = np.sort(np.abs(x[a] - 2 * x[b] + x[c]))[: int(0.8 * len(a))]
    # The smaller 80% of a normal's absolute values average 0.559 deviations.
    return float(sizes.mean() / (0.559 * 6**0.5)) if len(sizes) else 0.0


def thickness(labels: np.ndarray, ground: int, domain: Domain) -> float:
    """The typical run of one label along an axis, the ground's aside.

    It is a median in which a run counts by the root of its length, so that
    neither specks nor one large blot decide it.
    """
    runs = [np.ones(1)]
    for axis, h in enumerate(domain.steps):
        if labels.shape[axis] == 1:
            continue
        lines = np.moveaxis(labels, axis, -1)
        every = slice(None, None, 1 + labels.size // 100_000)
        lines = lines[every].reshape(-1, labels.shape[axis])
        starts = np.ones(lines.shape, bool)
        starts[:, 1:] = lines[:, 1:] != lines[:, :-1]
        at = np.flatnonzero(starts)
        label = lines.ravel()[at]
        lengths = np.diff(at, append=lines.size)
        runs.append(h * lengths[(label >= 0) & (label != ground)])
    lengths = np.sort(np.concatenate(runs))
    weight = np.sqrt(lengths).cumsum()
    return float(lengths[np.searchsorted(weight, weight[-1] / 2)])


def detail(
    lost: np.ndarray, labels: np.ndarray, domain: Domain, noise: float
) -> float:
    """The RMS of what smoothing has ``lost`` along boundaries, less noise."""
    a, b = domain.pairs(40_000, 1)
    crossing = labels[a] != labels[b]
    if not crossing.any():
        return 0.0
    lost = lost.ravel()
    squares = np.maximum(lost[a[crossing]] ** 2, lost[b[crossing]] ** 2)
    return max(float(squares.mean()) - 1.6 * noise**2, 0) ** 0.5


def edge_axes(f: np.ndarray, domain: Domain, most: int) -> np.ndarray:
    """Up to ``most`` orthonormal mixes of the channels, as rows.

    They are the principal axes of the strongest local differences. An axis
    with next to no edges, such as the chroma of a grey page, is left out.
    """
    flat = f.reshape(len(f), -1)
    a, b = domain.pairs(20_000, 4)
    d = (flat[:, b] - flat[:, a]).astype(float)
    strengths, axes = np.linalg.eigh((d * (d * d).sum(axis=0)) @ d.T)
    if not strengths[-1] > 0:  # the sample met no edge
        return np.eye(len(f), dtype=np.float32)[[np.ptp(flat, axis=1).argmax()]]
    axes = axes.T[strengths >= 0.002 * strengths[-1]][::-1][:most]
    signs = np.sign(axes[range(len(axes)), np.abs(axes).argmax(axis=1)])
    return (axes * signs[:, None]).astype(np.float32)
