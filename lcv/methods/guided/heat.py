# SPDX-License-Identifier: BSD-3-Clause
"""The K of the threshold dynamics: a diffusion that edges hold back.

K_a = (1 - dt L_a)^-1 is an implicit step along the axis a, over links that
conduct less where the image jumps. K = K_y K_x K_y, or K_z K_y K_x K_y K_z,
is symmetric and positive definite, and K 1 = 1. Each factor is tridiagonal,
so the cost does not depend on how far the heat goes.
"""

import numpy as np
from scipy.linalg import lapack
from scipy.ndimage import maximum_filter1d

from lcv.methods.guided.features import Features

_DT = 1000.0  # heat crosses some 50 pixels of a flat region
_EDGE = 5.0  # a link with the typical jump conducts exp(-5) as well


class EdgeDiffusion:
    """K for an image. ``contrast``, the typical jump, is by default its own."""

    def __init__(
        self,
        features: Features,
        mask: np.ndarray | None,
        steps: tuple[float, ...],
        classes: int,
        contrast: float | None,
    ) -> None:
        links = [_jumps(features, mask, axis) for axis in range(len(steps))]
        if contrast is None:  # their root mean square
            squares = sum(np.square(x[x < np.inf]).sum() for x in links)
            count = sum(np.count_nonzero(x < np.inf) for x in links)
            contrast = float(np.sqrt(squares / count)) if squares else 1.0
        self.contrast, self._factors = contrast, []
        # The more classes, the smaller the jump from one to the next. And in
        # a volume, heat finds more ways around an edge.
        edge = _EDGE * (classes - 1) ** 0.5 * len(steps) / 2
        for step in steps:
            link = np.exp(links.pop(0).ravel() * (-edge / contrast))
            link *= _DT / step**2
            diagonal = 1 + link
            diagonal[1:] += link[:-1]
            self._factors.append(lapack.spttrf(diagonal, -link[:-1])[:2])

    def __call__(self, u: np.ndarray) -> np.ndarray:
        """Return K u."""
        for axis in *range(u.ndim - 1), *reversed(range(u.ndim)):
            lines = np.array(u.swapaxes(axis, -1), np.float32, order="C")
            factors = self._factors[axis]
            u = lapack.spttrs(*factors, lines.ravel(), overwrite_b=True)[0]
            u = u.reshape(lines.shape).swapaxes(axis, -1)
        return u


def _jumps(F: Features, mask: np.ndarray | None, axis: int) -> np.ndarray:
    """Of g_1 f, from each pixel to the next along ``axis``, which comes last.

    They are infinite at the mask and at the end of a line. So all the lines
    make one system.
    """
    squares = np.zeros(F.X.shape[1:], np.float32).swapaxes(axis, -1)
    for plane in range(F.exposure.shape[1]):
        f = (F.X[plane] * np.float32(F.gain[plane])).swapaxes(axis, -1)
        squares[..., :-1] += np.diff(f) ** 2
    # The flanks of an edge must conduct, or its rim would join neither side.
    squares[2 * squares < maximum_filter1d(squares, 3)] = 0
    squares[..., -1] = np.inf
    if mask is not None:
        squares[~(mask & np.roll(mask, -1, axis)).swapaxes(axis, -1)] = np.inf
    return np.sqrt(squares, out=squares)
