# SPDX-License-Identifier: BSD-3-Clause
"""Plain second statements of what ``literal.py`` does not cover.

They are slow, and share no code or table with the package that they check.
"""

import numpy as np
from matplotlib.colors import rgb_to_hsv
from scipy.optimize import linear_sum_assignment

from lcv.methods.paper.literal import difference

# IEC 61966-2-1: the chromaticities x, y and z of red, green and blue.
_PRIMARIES = np.array([[0.64, 0.33, 0.03], [0.3, 0.6, 0.1], [0.15, 0.06, 0.79]])
_D65 = np.array([0.95047, 1, 1.08883])


def lab(rgb: np.ndarray) -> np.ndarray:
    """CIE Lab over 100, of (H, W, 3) sRGB in [0, 1] (C2)."""
    light = np.where(rgb > 0.04045, ((rgb + 0.055) / 1.055) ** 2.4, rgb / 12.92)
    shares = np.linalg.solve(_PRIMARIES.T, _D65)  # the three add up to white
    t = (light * shares) @ _PRIMARIES / _D65
    x, y, z = np.where(t > 0.008856, np.cbrt(t), 7.787 * t + 16 / 116).T
    return np.array([116 * y - 16, 500 * (x - y), 200 * (y - z)]).T / 100


def intensities(image: np.ndarray, space: str, rescale: str) -> np.ndarray:
    """The f of Section 6 as (C, H, W), from (H, W[, C]) pixels (C1, C2)."""
    f, flat = np.atleast_3d(image).astype(float), 0.0
    if f.shape[2] == 3 and space != "rgb":
        f -= min(f.min(), 0)
        unit = image.dtype.kind == "f" and f.max() < 4  # 0 to 1, or overshoot
        whites = [1] if unit else [255, 65535]
        f /= min((w for w in whites if w >= f.max()), default=f.max())
        f, flat = lab(f) if space == "lab" else rgb_to_hsv(f), 1e-9
    elif rescale == "dtype" and image.dtype.kind in "iu":
        limits = np.iinfo(image.dtype)
        f = (f - limits.min) / float(limits.max - limits.min)
    if rescale == "minmax":
        span = np.ptp(f, axis=(0, 1))
        f = (f - f.min(axis=(0, 1))) / np.where(span > flat, span, np.inf)
    return np.moveaxis(f, 2, 0)


def energy(
    f: np.ndarray, codes: np.ndarray, lam: float, beta: float, sigma: float
) -> float:
    """Equation (M-LCV), with the perimeter by central differences."""
    u = [codes >> j & 1 for j in range(int(codes.max()).bit_length())]
    slopes = (np.gradient(np.pad(u_j, 1, "edge")) for u_j in u)
    total = sum(np.hypot(*slope)[1:-1, 1:-1].sum() for slope in slopes)
    for region in (codes == i for i in np.unique(codes)):
        for x in f:
            local = difference(x, sigma)[region].var()
            total += region.sum() * (lam * x[region].var() + beta * local)
    return total


def getreuer(
    f: np.ndarray,
    lam: float,
    beta: float,
    dt: float = 0.5,
    tol: float = 1e-3,
    init: np.ndarray | None = None,
) -> list[np.ndarray]:
    """The region phi >= 0 of Getreuer's scheme, first and after each sweep."""
    _, H, W = f.shape
    board = np.outer(*(np.sin(np.arange(n) * np.pi / 5) for n in (H, W)))
    phi = board if init is None else np.where(init, 1.0, -1.0)
    regions = [phi >= 0]
    for sweep in range(200):
        before, F = phi.copy(), np.zeros((H, W))
        for f_k in f:
            for weight, x in (lam, f_k), (beta, difference(f_k, 5)):
                inside, outside = x[phi >= 0].mean(), x[phi < 0].mean()
                F += weight * ((x - inside) ** 2 - (x - outside) ** 2)
        for i, j in np.ndindex(H, W):
            up, down = phi[max(i - 1, 0), j], phi[min(i + 1, H - 1), j]
            left, right = phi[i, max(j - 1, 0)], phi[i, min(j + 1, W - 1)]
            near, old = np.array([up, down, left, right]), phi[i, j]
            across = np.repeat([right - left, down - up], 2) / 2
            w = 1 / np.sqrt(1e-16 + (near - old) ** 2 + across**2)
            s = dt / (np.pi * (1 + old**2))
            phi[i, j] = (old + s * (w @ near - F[i, j])) / (1 + s * w.sum())
        regions.append(phi >= 0)
        if sweep and np.sqrt(np.mean((phi - before) ** 2)) <= tol:
            break
    return [region.astype(int) for region in regions]


def unlike(codes: np.ndarray, labels: np.ndarray) -> int:
    """The pixels that differ, under the best match of the two numberings."""
    overlaps = np.zeros((codes.max() + 1, labels.max() + 1), int)
    np.add.at(overlaps, (codes, labels), 1)
    return int(codes.size - overlaps[linear_sum_assignment(-overlaps)].sum())
