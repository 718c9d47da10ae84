# SPDX-License-Identifier: BSD-3-Clause
"""Tell the ground from the objects, and number the objects."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np


class Objects(NamedTuple):
    """The connected pieces of one phase."""

    phase: int
    pieces: np.ndarray  # From 1 to `total` on the pieces, and 0 elsewhere.
    total: int
    first: int  # The number of piece 1 among the objects of all phases.


def surrounding_phase(labels: np.ndarray) -> int:
    """The phase that holds most of the rim of the segmented pixels."""
    used = labels >= 0
    inner = used.copy()
    for axis, length in enumerate(labels.shape):
        if length == 1:  # A single slice is not all rim.
            continue
        along, inner_along = (np.moveaxis(x, axis, 0) for x in (used, inner))
        inner_along[[0, -1]] = False
        inner_along[1:-1] &= along[:-2] & along[2:]
    rim = labels[used & ~inner]
    return int(np.bincount(rim, minlength=1).argmax())


def find_objects(
    labels: np.ndarray, phases: int, ground: int
) -> Iterator[Objects]:
    """Each phase but the ground. Pixels that share a corner are connected."""
    from scipy import ndimage  # slow to import, and most runs do without

    all_neighbours = np.ones((3,) * labels.ndim, bool)
    first = 1
    for phase in range(phases):
        if phase != ground:
            pieces, total = ndimage.label(labels == phase, all_neighbours)
            yield Objects(phase, pieces, total, first)
            first += total
