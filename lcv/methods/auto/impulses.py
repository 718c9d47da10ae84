# SPDX-License-Identifier: BSD-3-Clause
"""Lone pixels that are faults of the sensor, in an image with a spread of 1."""

import itertools

import numpy as np

from lcv.core.chunks import chunks
from lcv.methods.auto import table
from lcv.methods.auto.domain import Domain, flat_strides

#: The distance from the median, in spreads, beyond which a lone pixel is hot.
FAR = 2.0
# An impulse stands clear of its neighbours by this share of the spread, and by
# so many deviations of the noise.
_JUMP, _DEVIATIONS = 0.1, 4.0
_CHUNK = 1 << 16  # pixels whose neighbours are held at once


def tame_hot_pixels(x: np.ndarray) -> None:
    """Clip each far pixel to what one of its neighbours reaches, in place."""
    at = np.flatnonzero(np.abs(x) > FAR)
    low, high = np.full(len(at), -FAR), np.full(len(at), FAR)
    for offset in _offsets(x):
        near = x.take(at + offset, mode="wrap")
        low, high = np.minimum(low, near), np.maximum(high, near)
    x.put(at, x.take(at).clip(low, high))


def remove_salt_and_pepper(x: np.ndarray, domain: Domain) -> None:
    """Replace impulses by their neighbours' median, in place.

    Specks of one sign may be the objects, so this needs many of both signs.
    """
    if min(x.shape) < 3:
        return
    jump = max(_JUMP, _DEVIATIONS * domain.noise(x, 1))
    offsets = np.array(_offsets(x))[:, None]

    def neighbours(at: np.ndarray) -> np.ndarray:
        return x.take(at + offsets, mode="wrap")

    own, near = x.take(domain.probes), neighbours(domain.probes)
    salt, pepper = own > near.max(axis=0) + jump, own < near.min(axis=0) - jump
    if min(salt.mean(), pepper.mean()) < table.FEW / 2:
        return
    for part in chunks(x.size, _CHUNK):
        at = np.arange(part.start, part.stop)
        own, near = x.take(at), neighbours(at)
        # Two impulses may touch, so the most extreme neighbour has no say.
        lone = own > _second_highest(near) + jump
        lone |= own < -_second_highest(-near) - jump
        x.put(at[lone], np.median(near[:, lone], axis=0))


def _second_highest(rows: np.ndarray) -> np.ndarray:
    """That of each column, several times faster than by sorting."""
    first, second = rows[:2].max(axis=0), rows[:2].min(axis=0)
    for row in rows[2:]:
        np.maximum(second, np.minimum(first, row), out=second)
        np.maximum(first, row, out=first)
    return second


def _offsets(x: np.ndarray) -> list[int]:
    """From a pixel's flat index to those of its neighbours."""
    strides = np.array(flat_strides(x.shape))
    steps = itertools.product((-1, 0, 1), repeat=x.ndim)
    return [offset for step in steps if (offset := int(strides @ step))]
