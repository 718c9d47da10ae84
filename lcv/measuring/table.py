# SPDX-License-Identifier: BSD-3-Clause
"""The size, place and mean of each object."""

import math
from collections.abc import Iterable

import numpy as np
import scipy  # it loads scipy.ndimage, which is slow, on first use

from lcv.core.calibration import Calibration

Table = dict[str, np.ndarray]  # columns by name, with a row for each object


def measure(
    found: Iterable[tuple[int, np.ndarray, int]],
    channels: np.ndarray,
    calibration: Calibration | None,
) -> Table:
    """The table of all the objects, in an image of shape (C, [Z,] H, W).

    ``found`` has each phase, then what ``ndimage.label`` gives for it.
    """
    parts = [_one_phase(*one, channels, calibration) for one in found]
    table = {k: np.concatenate([part[k] for part in parts]) for k in parts[0]}
    return {"object": 1 + np.arange(len(table["phase"]))} | table


def _one_phase(
    phase: int,
    numbers: np.ndarray,
    total: int,
    channels: np.ndarray,
    calibration: Calibration | None,
) -> Table:
    places, ndim = np.nonzero(numbers), numbers.ndim
    rows = numbers[places] - 1  # for each pixel, its object's row
    sizes = np.bincount(rows, minlength=total)

    def mean(values: np.ndarray) -> np.ndarray:
        if values.dtype.kind == "f":  # ndimage.mean's sum could overflow
            terms = (values / sizes[rows]).astype(float)
            return np.bincount(rows, terms, total)
        return np.bincount(rows, values.astype(float), total) / sizes

    size = "area" if ndim == 2 else "volume"
    table = {"phase": np.full(total, phase), size: sizes}
    if calibration and not calibration.guessed:
        unit = f"{calibration.unit}^{ndim}" if calibration.unit else ""
        table[f"physical_{size}"] = sizes * math.prod(calibration.spacing)
        table["unit"] = np.full(total, unit)
    boxes = scipy.ndimage.find_objects(numbers)
    ends = [(side.start, side.stop) for box in boxes for side in box]
    starts, stops = np.array(ends, int).T.reshape(2, total, ndim)
    # X is the last axis of an array, and the first column of the table.
    axes = list(zip("xyz", reversed(range(ndim)), strict=False))
    table |= {f"centroid_{name}": mean(places[axis]) for name, axis in axes}
    table |= {f"start_{name}": starts[:, axis] for name, axis in axes}
    table |= {f"stop_{name}": stops[:, axis] for name, axis in axes}
    for number, channel in enumerate(channels):
        name = "mean" if len(channels) == 1 else f"mean_{number}"
        table[name] = mean(channel[places])
    at_an_end = (starts == 0) | (stops == numbers.shape)
    return table | {"touches_frame": at_an_end.any(axis=1)}
