# SPDX-License-Identifier: BSD-3-Clause
"""The reference labels, and the score of a trial's agreement with them."""

import math
from functools import partial

import numpy as np

from lcv.api import Callback, quietly
from lcv.core.diagnostics import START_LEFT_OVER
from lcv.core.input_image import InputImage
from lcv.core.parameters import Parameters
from lcv.methods import METHODS
from lcv.result import Segmentation

PASSES = 30  # of a trial; later passes change little
# The most pixels that are segmented at once for two phases.
_MOST_PIXELS = 3_000_000
# Specks cost little Dice but catch the eye. So a boundary that is longer than
# the reference's costs this much, times the logarithm of their ratio.
_SPECKS = 0.03
_LEFT_OVER = 0.2  # the cost of pieces of the checkerboard
_SENSITIVITY = 0.6  # over the default, as the scheme errs towards thin objects
_PLAIN = {"lam": 10, "beta": 0, "max_iter": 8}  # a few smooth Chan-Vese passes


def most_pixels(phases: int) -> float:
    """The largest image that is quick to segment into so many phases."""
    return _MOST_PIXELS / (phases - 1) ** 2


def reference_labels(
    picture: InputImage, p: Parameters, callback: Callback | None
) -> np.ndarray:
    """The labels of the first method that estimates its own weights.

    A large image is subsampled on a lattice.
    """
    shape, mask, step = picture.shape, picture.mask, 1
    most = most_pixels(p.phases)
    while math.prod(math.ceil(n / step) for n in shape) > most:
        step += 1
    # The lattice goes through a pixel that is used.
    used = np.unravel_index(0 if mask is None else mask.argmax(), shape)
    lattice = tuple(slice(i % step, None, step) for i in used)
    run = partial(
        quietly,
        picture.channels[(slice(None), *lattice)],
        phases=p.phases,
        color_space=p.color_space,
        channel_axis=0,
        mask=None if mask is None else mask[lattice],
        spacing=p.spacing,
        callback=callback,
    )
    name, row = next(item for item in METHODS.items() if item[1].estimates)
    two = p.phases == 2
    result = run(method=name, sensitivity=_SENSITIVITY if two else None)
    if any(w.code == "unsure-polarity" for w in result.warnings):
        # No ground shows the lighting, so settle into plain Chan-Vese regions.
        result = run(method=row.chan_vese, init=result.labels, **_PLAIN)
    labels = result.labels
    for axis, (n, line) in enumerate(zip(shape, lattice, strict=True)):
        nearest = (np.arange(n) - line.start + step // 2) // step
        labels = labels.take(nearest, axis, mode="clip")
    return labels if mask is None else np.where(mask, labels, np.int8(-1))


def as_start(labels: np.ndarray) -> np.ndarray:
    """In Gray's code, so that one field u_j parts each phase from the next."""
    return np.where(labels < 0, labels, labels ^ labels >> 1)


def agreement(trial: Segmentation, reference: np.ndarray) -> float:
    """The likeness of a run's labels, less the cost of its start's remains."""
    left_over = any(w.code == START_LEFT_OVER for w in trial.warnings)
    return likeness(trial.labels, reference) - _LEFT_OVER * left_over


def likeness(a: np.ndarray, reference: np.ndarray) -> float:
    """The mean Dice of each phase with its best match, less a cost for specks.

    Each phase counts alike, so thin strokes weigh as much as their ground.
    """
    n = max(int(a.max()), int(reference.max()), 0) + 2  # with -1, the unknown
    pairs = (a.astype(np.int16) + 1) * n + reference + 1
    shared = np.bincount(pairs.ravel(), minlength=n * n).reshape(n, n)[1:, 1:]
    sizes = np.add.outer(shared.sum(axis=1), shared.sum(axis=0))
    dice = 2 * shared / np.maximum(sizes, 1)
    mean = float(dice.max(axis=0).mean() + dice.max(axis=1).mean()) / 2
    longer = max((boundary(a) + 1) / (boundary(reference) + 1), 1)
    return mean - _SPECKS * math.log(longer)


def boundary(labels: np.ndarray) -> int:
    """The pairs of neighbours that differ."""
    steps = (np.diff(labels, axis=axis) for axis in range(labels.ndim))
    return sum(int(np.count_nonzero(step)) for step in steps)
