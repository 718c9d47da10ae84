# SPDX-License-Identifier: BSD-3-Clause
"""The lower envelope of an image: its grey opening by a box.

It follows the lighting, stains and shadows, and passes under every bright
object that is thinner than the box.
"""

from collections.abc import Iterator

import numpy as np

from lcv.estimation.domain import Domain

_FAR = np.float32(1e30)


def envelope(x: np.ndarray, domain: Domain, width: float) -> np.ndarray:
    """The opening of ``x`` by a box of this width, over the used pixels."""
    radii, mask = [round(width / h / 2) for h in domain.steps], domain.mask
    if mask is None:
        return _slide(_slide(x, radii, np.minimum), radii, np.maximum)
    low = _slide(np.where(mask, x, _FAR), radii, np.minimum)
    return np.where(
        mask, _slide(np.where(mask, low, -_FAR), radii, np.maximum), x
    )


def rough_envelopes(
    x: np.ndarray, domain: Domain, at: tuple[np.ndarray, ...]
) -> Iterator[tuple[float, np.ndarray]]:
    """Widths that double, each with a blocky opening read at pixels ``at``."""
    low = x if domain.mask is None else np.where(domain.mask, x, _FAR)
    block, ones = 1, [1] * x.ndim
    shifts = [0] * x.ndim
    while max(low.shape) > 4:
        block *= 2
        for axis, h in enumerate(domain.steps):
            if h * 2 ** shifts[axis] < 0.75 * block and low.shape[axis] > 1:
                low = _halve(low, axis)
                shifts[axis] += 1
        if block < 4:
            continue
        eroded = _slide(low, ones, np.minimum)
        eroded = np.where(low < _FAR, eroded, -_FAR)
        cells = tuple(k >> shift for k, shift in zip(at, shifts, strict=True))
        yield 3.0 * block, _slide(eroded, ones, np.maximum)[cells]


def _halve(x: np.ndarray, axis: int) -> np.ndarray:
    x = x.swapaxes(0, axis)
    out = x[::2].copy(order="K")
    paired = out[: len(x) // 2]
    np.minimum(paired, x[1::2], out=paired)
    return out.swapaxes(0, axis)


def _slide(x: np.ndarray, radii: list[int], extreme: np.ufunc) -> np.ndarray:
    """The extreme within a box, by steps that double its reach."""
    for axis, radius in enumerate(radii):
        x, reach = x.swapaxes(0, axis), 0
        while (step := min(reach + 1, min(radius, len(x) - 1) - reach)) > 0:
            out = np.empty_like(x)
            extreme(x[:-step], x[step:], out=out[:-step])
            out[-step:] = x[-step:]
            extreme(out[step:], x[:-step], out=out[step:])
            x, reach = out, reach + step
        x = x.swapaxes(0, axis)
    return x
