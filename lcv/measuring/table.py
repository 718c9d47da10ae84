# SPDX-License-Identifier: BSD-3-Clause
"""The size, place and mean of each object."""

import math
from collections.abc import Iterable

import numpy as np

from lcv.core.calibration import Calibration
from lcv.measuring.objects import Objects

Table = dict[str, np.ndarray]  # Columns by name, with a row for each object.


def measure(
    found: Iterable[Objects],
    channels: np.ndarray,
    calibration: Calibration | None,
) -> Table:
    """The table of all the objects, in an image of shape (C, [Z,] H, W)."""
    tables = [
        {
            "object": objects.first + np.arange(objects.total),
            "phase": np.full(objects.total, objects.phase),
            **_measures(objects, channels, calibration),
        }
        for objects in found
    ]
    return {
        name: np.concatenate([table[name] for table in tables])
        for name in tables[0]
    }


def _measures(
    objects: Objects, channels: np.ndarray, calibration: Calibration | None
) -> Table:
    pieces = objects.pieces
    places = np.nonzero(pieces)
    rows = pieces[places] - 1  # For each pixel, its object's row.
    sizes = np.bincount(rows, minlength=objects.total)

    def mean(values: np.ndarray) -> np.ndarray:
        if values.dtype.kind == "f":  # A sum of floats may overflow.
            shares = (values / sizes[rows]).astype(float)
            return np.bincount(rows, shares, objects.total)
        return np.bincount(rows, values.astype(float), objects.total) / sizes

    table = _size_columns(sizes, pieces.ndim, calibration)
    # X is the last axis of an array, and the first column of the table.
    axes = list(zip("xyz", reversed(range(pieces.ndim)), strict=False))
    starts, stops = _bounding_boxes(pieces)
    table |= {f"centroid_{name}": mean(places[axis]) for name, axis in axes}
    table |= {f"start_{name}": starts[:, axis] for name, axis in axes}
    table |= {f"stop_{name}": stops[:, axis] for name, axis in axes}
    for number, channel in enumerate(channels):
        name = "mean" if len(channels) == 1 else f"mean_{number}"
        table[name] = mean(channel[places])
    at_an_end = (starts == 0) | (stops == pieces.shape)
    table["touches_frame"] = at_an_end.any(axis=1)
    return table


def _size_columns(
    sizes: np.ndarray, ndim: int, calibration: Calibration | None
) -> Table:
    name = "area" if ndim == 2 else "volume"
    if calibration is None or calibration.guessed:
        return {name: sizes}
    unit = f"{calibration.unit}^{ndim}" if calibration.unit else ""
    return {
        name: sizes,
        f"physical_{name}": sizes * math.prod(calibration.spacing),
        "unit": np.full(len(sizes), unit),
    }


def _bounding_boxes(pieces: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The (N, ndim) first index of each piece, and that after its last."""
    from scipy import ndimage  # slow to import, and most runs do without

    boxes = ndimage.find_objects(pieces)
    starts = np.array([side.start for box in boxes for side in box], int)
    stops = np.array([side.stop for box in boxes for side in box], int)
    return starts.reshape(-1, pieces.ndim), stops.reshape(-1, pieces.ndim)
