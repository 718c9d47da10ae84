# SPDX-License-Identifier: BSD-3-Clause
"""Number a solver's phases from the darkest to the brightest."""

from dataclasses import dataclass

import numpy as np

from lcv.core.input_image import InputImage, brightness
from lcv.core.loop import Solver
from lcv.core.regions import RegionSums

# Sums of values beyond this could overflow. Such an image is divided by a
# power of two, which is exact.
_HUGE, _HUGE_SCALE = 1e290, 2.0**64


@dataclass(frozen=True, eq=False)
class Phases:
    """A partition in that order, with any empty phases last."""

    labels: np.ndarray
    areas: np.ndarray
    means: np.ndarray  # (M, C)
    codes: np.ndarray  # the solver's number for each phase


def ordered_phases(image: InputImage, solver: Solver) -> Phases:
    """The solver's present partition, with the image's mean in each phase."""
    raw, count = solver.labels(), solver.parameters.phases
    x, scale = image.channels.reshape(len(image.channels), -1), 1.0
    can_be_huge = x.dtype.kind == "f" and x.dtype.itemsize >= 8
    if can_be_huge and max(x.max(), -x.min()) > _HUGE:
        x, scale = x / _HUGE_SCALE, _HUGE_SCALE
    regions = RegionSums(x, raw.ravel(), count)
    means, empty = regions.means() * scale, regions.areas == 0
    light = brightness(means.T)
    if solver.ranks is not None:
        light[: len(solver.ranks)] = solver.ranks
    # The last key counts most. Ties are broken channel by channel.
    codes = np.lexsort((*means.T[::-1], light, empty))
    brightest = codes[count - np.count_nonzero(empty) - 1]
    means[empty] = means[brightest]
    if solver.guide is not None:
        codes = np.arange(count)
    means = means[codes]
    areas = regions.areas[codes].astype(np.int64)
    return Phases(*map(frozen, (_renumbered(raw, codes), areas, means, codes)))


def _renumbered(raw: np.ndarray, codes: np.ndarray) -> np.ndarray:
    """Give ``codes[n]`` the number n. Sums are faster than a table here."""
    labels = np.array(raw)
    for number, code in enumerate(codes):
        if number != code:
            labels += (raw == code) * np.int8(number - code)
    return labels


def frozen(array: np.ndarray) -> np.ndarray:
    """``array``, made read-only."""
    array.flags.writeable = False
    return array
