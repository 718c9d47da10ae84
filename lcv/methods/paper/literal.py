# SPDX-License-Identifier: BSD-3-Clause
"""Algorithms 1 and 2 of the article, line by line, in float64.

Algorithm 1 has m = 1 field and Algorithm 2 has m = 2. Remark 4 extends them
to any m, and Section 5 to several channels. The article does not number their
lines, so they are cited by their first words. "C1" to "C7" are the conventions
in docs/method.md. Nothing here is shared with ``engine.py``.

``u`` is the list of fields, and an image is a list of channels. Bit j of a
region's number is u[j], so region i here is the article's region 2^m - i.
"""

from collections.abc import Callable

import numpy as np
from numpy.fft import fft2, fftshift, ifft2, ifftshift
from scipy.ndimage import gaussian_filter

Planes = list[np.ndarray]
#: Of each field's checkerboard. The article gives those of 2 and 4 phases.
PERIODS = {2: (5,), 4: (3, 10), 8: (3, 10, 30), 16: (3, 10, 30, 7)}


def extend(x: np.ndarray) -> np.ndarray:
    """Add a margin of 3 pixels that repeat the edge (C4)."""
    return np.pad(x.astype(float), 3, mode="edge")


def difference(f: np.ndarray, sigma: float) -> np.ndarray:
    """g*f - f, for the Gaussian g of Section 6."""
    radius = int(2 * sigma + 0.5)
    return gaussian_filter(f, sigma, mode="nearest", radius=radius) - f


def checkerboard(H: int, W: int, period: int) -> np.ndarray:
    """Algorithms 1 and 2, line "Initialize", for one field (C3)."""
    x1, x2 = np.ogrid[1 : H + 1, 1 : W + 1]
    return np.sin(np.pi * x1 / period) * np.sin(np.pi * x2 / period) > 0


def chi(i: int, u: Planes, without: int = -1) -> np.ndarray:
    """Remark 3: region i is a product of u[j] or 1 - u[j] over the fields."""
    product = np.ones(1)
    for j in range(len(u)):
        if j != without:
            product = product * (u[j] if i >> j & 1 else 1 - u[j])
    return product


def A(region: np.ndarray, f: Planes) -> list[float]:
    """Algorithms 1 and 2, line "Update": each channel's mean (C6)."""
    area = np.sum(region) + 1e-5 * min(region.shape)
    return [np.sum(region * f_k) / area for f_k in f]


def L(c: list[list[float]], u: Planes, j: int, f: Planes) -> np.ndarray:
    """Algorithms 1 and 2, line "w =": the operator L of field j, eq. (18).

    The regions inside u[j] count with a plus, and the others with a minus.
    Choosing them by bit j does what the reordered c-bar does in Algorithm 2.
    """
    total = np.zeros_like(f[0])
    for i, c_i in enumerate(c):
        F = sum((f[k] - c_i[k]) ** 2 for k in range(len(f)))
        total += F * chi(i, u, j) if i >> j & 1 else -F * chi(i, u, j)
    return total


def symbol(H: int, W: int, dt: float) -> np.ndarray:
    """Algorithms 1 and 2, line "v =": 1 + dt |xi|^2, centred (C5)."""
    xi1, xi2 = ((np.arange(n) - (n - 1) / 2) / n for n in (H, W))
    return extend(1 + dt * np.add.outer(xi1**2, xi2**2))


def diffuse(w: np.ndarray, divisor: np.ndarray) -> np.ndarray:
    """Algorithms 1 and 2, line "v =": step 2, equation (9)."""
    return ifft2(ifftshift(fftshift(fft2(w)) / divisor)).real


def threshold(v: np.ndarray) -> np.ndarray:
    """Algorithms 1 and 2, line "u =": step 3, equation (10)."""
    return np.where(v > 1 / 2, 1.0, 0.0)


def literal_mbo(
    image: np.ndarray,
    phases: int = 2,
    *,
    lam: float = 50.0,
    beta: float = 500.0,
    dt: float = 20.0,
    sigma: float = 5.0,
    tol: float = 1e-5,
    max_iter: int = 200,
    start: np.ndarray | None = None,
    threshold: Callable[[np.ndarray], np.ndarray] = threshold,
) -> tuple[np.ndarray, int]:
    """Algorithms 1 and 2, whole. Return each pixel's region, and the passes.

    ``image`` is (C, H, W), already in [0, 1] (C1, C2). ``start`` has regions
    in place of the checkerboards. ``lcv verify`` listens in at ``threshold``.
    """
    # Input
    _, H, W = image.shape
    m = len(PERIODS[phases])
    f = [extend(channel) for channel in image]
    diff = [difference(f_k, sigma) for f_k in f]
    divisor = symbol(H, W, dt)

    # Initialize
    if start is None:
        u = [extend(checkerboard(H, W, period)) for period in PERIODS[phases]]
    else:
        u = [extend(start >> j & 1) for j in range(m)]

    for n in range(1, max_iter + 1):  # noqa: B007
        previous = list(u)
        # Update c and d
        regions = [chi(i, u) for i in range(phases)]
        c = [A(region, f) for region in regions]  # equation (6)
        d = [A(region, diff) for region in regions]  # equation (7)
        # Compute u: each field sees the fields before it updated
        for j in range(m):
            force = lam * L(c, u, j, f) + beta * L(d, u, j, diff)
            w = u[j] - dt * force  # step 1, equation (8)
            v = diffuse(w, divisor)  # step 2, equation (9)
            u[j] = threshold(v)  # step 3, equation (10)
        # If ||u^{n+1} - u^n||_2 < tol, break (C7)
        change = sum(np.sum((u[j] - previous[j]) ** 2) for j in range(m))
        if np.sqrt(change) < tol:
            break

    # Output, without the margin
    codes = sum(u[j] * 2**j for j in range(m))
    return np.asarray(codes, np.uint8)[3:-3, 3:-3], n
