# SPDX-License-Identifier: BSD-3-Clause
"""The broad slope of the lighting: a cubic that ignores the edges.

It is fitted to differences between pixels. Those that cross an edge are
outliers, and the rest feel only the lighting.
"""

import itertools

import numpy as np

from lcv.estimation.domain import Domain

_DEGREE = 3
_PAIRS = 3000


def trend(f: np.ndarray, domain: Domain) -> np.ndarray:
    """The cubic of each channel of ``f`` (C, *shape), up to a constant."""
    shape = domain.shape
    extent = max(n * h for n, h in zip(shape, domain.steps, strict=True))
    ends = domain.pairs(_PAIRS, max(2, extent / 24))
    out = np.zeros(f.shape, np.float32)
    if ends.shape[1] < 200:
        return out
    powers = [
        np.vander(np.linspace(-1, 1, n), _DEGREE + 1, True) for n in shape
    ]
    orders = itertools.product(range(_DEGREE + 1), repeat=len(shape))
    terms = np.array([k for k in orders if 0 < sum(k) <= _DEGREE]).T
    values = np.ones(1)
    for table, at, k in zip(
        powers, np.unravel_index(ends, shape), terms, strict=True
    ):
        values = values * table[:, k].take(at, 0)
    for x, field in zip(f.reshape(len(f), -1), out, strict=True):
        cubic = np.zeros((_DEGREE + 1,) * len(shape), np.float32)
        cubic[tuple(terms)] = _robust_fit(
            values[1] - values[0], x[ends[1]] - x[ends[0]]
        )
        for table in powers:
            cubic = np.tensordot(cubic, table.astype(np.float32), (0, 1))
        field[...] = cubic
    return out


def _robust_fit(A: np.ndarray, b: np.ndarray) -> np.ndarray:
    """Least squares with Cauchy weights on the median residual's scale."""
    x, half = np.zeros(A.shape[1]), len(b) // 2
    for _ in range(5):
        squares = (b - A @ x) ** 2
        scale = 2 * np.partition(squares, half)[half] + 1e-14
        weighted = A.T * (scale / (scale + squares))
        normal = weighted @ A
        normal += np.eye(len(x)) * (1e-5 * np.trace(normal) + 1e-12)
        x = np.linalg.solve(normal, weighted @ b)
    return x
