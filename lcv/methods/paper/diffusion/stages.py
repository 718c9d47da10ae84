# SPDX-License-Identifier: BSD-3-Clause
"""The periodic K at single pixels, from the kernel's largest entries down."""

from dataclasses import dataclass

import numpy as np

from lcv.core.chunks import chunks

# The first stage has the entries above this: those next to the centre.
_FIRST_STAGE = 6e-4
# Each further stage takes in entries that are this many times smaller.
_STAGE_RATIO = 55
# The entries that are in no stage weigh at most this much together.
_LEFT_OUT = 1e-4
_ENTRIES_AT_ONCE = 65_536  # their indices stay in the processor's cache


@dataclass(frozen=True, eq=False)
class Stage:
    """Some entries of the kernel. All smaller ones weigh ``rest`` together."""

    offsets: np.ndarray
    weights: np.ndarray
    rest: float

    def apply(self, doubled: np.ndarray, pixels: np.ndarray) -> np.ndarray:
        """These entries' part of K (u - 1/2), at some flat indices of u."""
        W = doubled.shape[1] // 2
        places = pixels + pixels // W * W  # each row above is there twice
        total = np.empty(len(pixels))
        at_once = _ENTRIES_AT_ONCE // max(len(self.offsets), 1)
        for part in chunks(len(pixels), at_once):
            near = doubled.take(places[part, None] + self.offsets, mode="wrap")
            total[part] = (near - 0.5) @ self.weights
        return total


def side_by_side(u: np.ndarray) -> np.ndarray:
    """An image twice, for :meth:`Stage.apply`: no offset then leaves a row."""
    return np.concatenate([u, u], axis=1)


def split_kernel(A: np.ndarray, B: np.ndarray) -> tuple[list[Stage], float]:
    """The stages of the kernel A B^T, and the sum of its absolute values."""
    H, W = len(A), len(B)
    kernel = (A.astype(np.float32) @ B.T.astype(np.float32)).ravel()
    sizes = np.abs(kernel)
    mass = float(sizes.sum(dtype=float))
    kept = np.flatnonzero(sizes > np.float32(_LEFT_OUT / kernel.size))
    weights, sizes = kernel[kept], sizes[kept]

    # The entry at (y, x) weighs the pixel y rows up and x columns to the left.
    y, x = np.divmod(kept, W)
    rows_down, columns_right = -y % H, -x % W
    offsets = rows_down * (2 * W) + columns_right

    ratios_below_first = np.log(_FIRST_STAGE / sizes) / np.log(_STAGE_RATIO)
    numbers = np.maximum(np.ceil(ratios_below_first), 0)
    stages, rest = [], mass
    for number in range(int(numbers.max(initial=-1)) + 1):
        own = numbers == number
        rest -= float(sizes[own].sum(dtype=float))
        stages.append(Stage(offsets[own], weights[own], rest))
    return stages, mass
