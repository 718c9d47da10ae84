# SPDX-License-Identifier: BSD-3-Clause
"""The size, place, mean and shape of each object."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import scipy  # it loads scipy.ndimage, which is slow, on first use

from lcv.core.calibration import Calibration
from lcv.core.chunks import CHUNK, chunks
from lcv.core.input_image import as_numbers
from lcv.core.parameters import bad_value
from lcv.measuring.shapes import shapes


def measure(
    labels: np.ndarray,
    phases: np.ndarray,
    channels: np.ndarray,
    image: Any,
    calibration: Calibration | None,
) -> dict[str, np.ndarray]:
    """Columns by name, with a row for each object of ``labels``.

    ``channels``, (C, [Z,] H, W), were segmented. ``image`` is the caller's.
    """
    total, ndim = len(phases), labels.ndim
    sizes = pixel_counts(labels, total)

    def mean(x: np.ndarray) -> np.ndarray:
        floats, sums = x.dtype.kind == "f", np.zeros(total)
        for band, inside, rows in _bands(labels, total):
            values = np.broadcast_to(x, labels.shape)[band][inside]
            # Floats are divided first, for their sum could overflow.
            terms = values / sizes[rows] if floats else values
            sums += np.bincount(rows, terms.astype(float), total)
        return sums if floats else sums / sizes

    size = "area" if ndim == 2 else "volume"
    table = {"object": 1 + np.arange(total), "phase": phases, size: sizes}
    steps = np.ones(ndim)
    if calibration and not calibration.guessed:
        steps = np.array(calibration.spacing)
        unit = f"{calibration.unit}^{ndim}" if calibration.unit else ""
        table[f"physical_{size}"] = sizes * steps.prod()
        table["unit"] = np.full(total, unit)
    starts, stops, on_frame = boxes(labels)
    places = np.indices(labels.shape, sparse=True)
    # X is the last axis of an array, and the first column of the table.
    axes = list(zip("xyz", reversed(range(ndim)), strict=False))
    table |= {f"centroid_{name}": mean(places[axis]) for name, axis in axes}
    table |= {f"start_{name}": starts[:, axis] for name, axis in axes}
    table |= {f"stop_{name}": stops[:, axis] for name, axis in axes}
    if len(channels) == 1:
        table["mean"] = mean(channels[0])
    elif image is None:
        table |= {f"mean_{c}": mean(x) for c, x in enumerate(channels)}
    table |= {"touches_frame": on_frame, **shapes(labels, sizes, steps)}
    if image is not None:
        others = _channels(as_numbers(image, "image"), labels.shape)
        table |= {f"mean_{c}": mean(x) for c, x in enumerate(others)}
    return table


def _channels(image: np.ndarray, shape: tuple[int, ...]) -> np.ndarray:
    if shape not in (image.shape, image.shape[:-1]):
        wanted = f"of the shape {shape}, with any channels last"
        raise bad_value("image", wanted, image.shape)
    if np.ma.is_masked(image):
        image = np.ma.filled(image.astype(float), np.nan)
    return np.moveaxis(np.asarray(image).reshape(*shape, -1), -1, 0)


def pixel_counts(labels: np.ndarray, total: int) -> np.ndarray:
    """The size of each of ``total`` objects."""
    bands = _bands(labels, total)
    return np.asarray(sum(np.bincount(r, None, total) for *_, r in bands))


def boxes(labels: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Each object's starts and stops, and whether it touches the frame."""
    found = scipy.ndimage.find_objects(labels)
    ends = [(side.start, side.stop) for box in found for side in box]
    starts, stops = np.array(ends, int).T.reshape(2, len(found), labels.ndim)
    return starts, stops, ((starts == 0) | (stops == labels.shape)).any(axis=1)


def _bands(labels: np.ndarray, total: int) -> Iterator[tuple]:
    """A few lines at a time: which of their pixels are in which table row."""
    for band in chunks(len(labels), max(CHUNK, total) // labels[0].size):
        inside = labels[band] > 0
        yield band, inside, labels[band][inside] - 1
