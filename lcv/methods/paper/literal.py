# SPDX-License-Identifier: BSD-3-Clause
"""Algorithms 1 and 2 of the article, line by line, in float64.

This is the page to hold against the pseudocode. It shares no code with the
engine in ``engine.py``, so that the tests can hold that to it. "C1" to
"C7" are the conventions listed in docs/method.md.
"""

import numpy as np
from numpy.fft import fft2, fftshift, ifft2, ifftshift
from scipy.ndimage import gaussian_filter

PERIODS = {2: (5,), 4: (3, 10), 8: (3, 10, 30)}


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
) -> tuple[np.ndarray, int]:
    """Return the region of each pixel and the number of passes.

    ``image`` is (C, H, W), already in [0, 1] (C1, C2). Bit j of a region's
    number is the field u_j, in the result and in ``start``.
    """
    _, H, W = image.shape
    m = len(PERIODS[phases])

    # Input: f and g*f - f, channel by channel, with a margin (C4).
    f = [np.pad(channel, 3, mode="edge") for channel in image]
    r = int(2 * sigma + 0.5)
    diff = [gaussian_filter(x, sigma, mode="nearest", radius=r) - x for x in f]

    # Initialize: u_j = 1 where sin(pi x1/p) sin(pi x2/p) > 0 (C3).
    x1, x2 = np.mgrid[1 : H + 1, 1 : W + 1]
    u = [
        np.sin(np.pi * x1 / p) * np.sin(np.pi * x2 / p) > 0
        if start is None
        else (start >> j) & 1
        for j, p in enumerate(PERIODS[phases])
    ]
    u = [np.pad(u_j.astype(float), 3, mode="edge") for u_j in u]

    # 1 + dt |xi|^2, with xi in cycles per pixel (C5).
    xi1, xi2 = (x1 - (H + 1) / 2) / H, (x2 - (W + 1) / 2) / W
    symbol = np.pad(1 + dt * (xi1**2 + xi2**2), 3, mode="edge")

    def chi(i: int, without: int = -1) -> np.ndarray | float:
        """Region i: the product of u_j or 1 - u_j over the fields."""
        product: np.ndarray | float = 1.0
        for j in range(m):
            if j != without:
                product = product * (u[j] if i >> j & 1 else 1 - u[j])
        return product

    def A(region: np.ndarray | float, g: list[np.ndarray]) -> list[float]:
        """The averaging operator (C6)."""
        area = np.sum(region) + 1e-5 * min(H + 6, W + 6)
        return [np.sum(region * g_k) / area for g_k in g]

    def L(c: list[list[float]], j: int, g: list[np.ndarray]) -> np.ndarray:
        """The operator L of field j, vector-valued as in Section 5."""
        total = np.zeros_like(symbol)
        for i in range(phases):
            F = sum((g[k] - c[i][k]) ** 2 for k in range(len(g)))
            total += F * chi(i, j) if i >> j & 1 else -F * chi(i, j)
        return total

    for n in range(1, max_iter + 1):  # noqa: B007
        previous = list(u)
        regions = [chi(i) for i in range(phases)]
        c = [A(region, f) for region in regions]  # equation (6)
        d = [A(region, diff) for region in regions]  # equation (7)
        for j in range(m):  # field j sees the fields before it updated
            # Step 1 (ODE), equation (8).
            w = u[j] - dt * (lam * L(c, j, f) + beta * L(d, j, diff))
            # Step 2 (diffusion), equation (9).
            v = ifft2(ifftshift(fftshift(fft2(w)) / symbol)).real
            # Step 3 (thresholding), equation (10).
            u[j] = (v > 1 / 2).astype(float)
        # Stop when ||u^{n+1} - u^n||_2 < tol (C7).
        change = sum(np.sum((u[j] - previous[j]) ** 2) for j in range(m))
        if np.sqrt(change) < tol:
            break

    codes = sum(u[j] * 2**j for j in range(m))
    return np.asarray(codes, np.uint8)[3:-3, 3:-3], n
