# SPDX-License-Identifier: BSD-3-Clause
"""What a trial should look like, and how close it comes."""

import math

import numpy as np

from lcv.api import Callback, quietly
from lcv.core.input_image import InputImage
from lcv.core.parameters import Parameters
from lcv.result import Segmentation

PASSES = 30  # a trial has taken shape by then
# The most pixels that are segmented at once for two phases.
_MOST_PIXELS = 3_000_000
# Specks cost little Dice but catch the eye. So a boundary that is e times as
# long as the aim's costs this much more.
_SPECKS = 0.03
_CYCLE = 0.06  # the cost of a run that never settles


def most_pixels(phases: int) -> float:
    """The largest image that is quick to segment into so many phases."""
    return _MOST_PIXELS / (phases - 1) ** 2


def find_aim(
    picture: InputImage, p: Parameters, callback: Callback | None
) -> np.ndarray:
    """The labels of method "auto". Of a large image it sees a lattice."""
    shape, mask, step = picture.shape, picture.mask, 1
    most = most_pixels(p.phases)
    while math.prod(math.ceil(n / step) for n in shape) > most:
        step += 1
    # The lattice goes through a pixel that is used.
    used = np.unravel_index(0 if mask is None else mask.argmax(), shape)
    lattice = tuple(slice(i % step, None, step) for i in used)
    labels = quietly(
        picture.channels[(slice(None), *lattice)],
        phases=p.phases,
        method="auto",
        color_space=p.color_space,
        channel_axis=0,
        mask=None if mask is None else mask[lattice],
        spacing=p.spacing,
        callback=callback,
    ).labels
    for axis, (n, line) in enumerate(zip(shape, lattice, strict=True)):
        nearest = (np.arange(n) - line.start + step // 2) // step
        labels = labels.take(nearest, axis, mode="clip")
    return labels if mask is None else np.where(mask, labels, np.int8(-1))


def agreement(trial: Segmentation, aim: np.ndarray) -> float:
    """How close ``trial`` comes to ``aim``; 1 at best."""
    dice = _matched_dice(trial.labels, aim, len(trial.areas))
    excess = math.log((_boundary(trial.labels) + 1) / (_boundary(aim) + 1))
    return dice - _SPECKS * max(excess, 0) - _CYCLE * (trial.status == "cycle")


def _matched_dice(labels: np.ndarray, aim: np.ndarray, phases: int) -> float:
    """The mean Dice of each phase of either with its best match in the other.

    Each phase counts alike, so thin strokes weigh as much as their ground.
    """
    known = (labels >= 0) & (aim >= 0)
    pairs = labels[known].astype(int) * phases + aim[known]
    shared = np.bincount(pairs, minlength=phases**2).reshape(phases, phases)
    sizes = np.add.outer(shared.sum(axis=1), shared.sum(axis=0))
    dice = 2 * shared / np.maximum(sizes, 1)
    return float(dice.max(axis=0).mean() + dice.max(axis=1).mean()) / 2


def _boundary(labels: np.ndarray) -> int:
    """The pairs of neighbours that differ."""
    steps = (np.diff(labels, axis=axis) for axis in range(labels.ndim))
    return sum(int(np.count_nonzero(step)) for step in steps)
