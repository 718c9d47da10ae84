# SPDX-License-Identifier: BSD-3-Clause
"""The mix of channels along which a colour image is read."""

import numpy as np

from lcv.auto import table
from lcv.auto.domain import TINY, Domain, quantile

_EDGES = 0.1  # the share of the steps between pixels that are taken for edges
_RIDGE = 0.05  # every colour is taken to have this share of the grain
_CLEARER = 1.1  # how much lightness must gain to displace the edges' own colour


def color_axis(
    f: np.ndarray, light: np.ndarray, domain: Domain, for_lines: bool
) -> np.ndarray:
    """The unit vector that most edges follow, pointing toward the ``light``.

    Lines make too few of the edges to outvote a ground that varies in colour,
    as a retina's does. So theirs is the axis on which they are clearest.
    """
    if len(f) == 1:
        return np.ones(1, np.float32)
    step = domain.step_for(table.SURVEY_PIXELS)
    small = [domain.shrink(x, step) for x in f]
    here, there = small[0][1].pairs(2 * step)
    rises = np.array([x.take(there) - x.take(here) for x, _ in small], float)
    # An edge counts no more for being among the strongest, so a few vivid
    # marks cannot turn the axis.
    lengths = np.linalg.norm(rises, axis=0)
    rises /= np.maximum(lengths, quantile(lengths, 1 - _EDGES / 2)) + TINY
    axis = np.linalg.eigh(rises @ rises.T)[1][:, -1]
    if for_lines:
        axis, lit = (
            _discriminant(rises, _discriminant(rises, start))
            for start in (axis, light)
        )
        if _clarity(rises, lit) > _CLEARER * _clarity(rises, axis):
            axis = lit
    return (axis if light @ axis >= 0 else -axis).astype(np.float32)


def _discriminant(rises: np.ndarray, axis: np.ndarray) -> np.ndarray:
    """Fisher's direction between the edges along ``axis`` and the grain."""
    along = axis @ rises
    is_edge = np.abs(along) > quantile(np.abs(along), 1 - _EDGES)
    edge = rises @ (np.sign(along) * is_edge)
    grain = (rises * ~is_edge) @ rises.T
    grain += (_RIDGE * np.trace(grain) + TINY) * np.eye(len(grain))
    found = np.linalg.solve(grain, edge)
    return found / np.linalg.norm(found) if found.any() else axis


def _clarity(rises: np.ndarray, axis: np.ndarray) -> float:
    """The typical edge along ``axis``, over the typical grain."""
    sizes = np.abs(axis @ rises)
    least = np.sqrt(_RIDGE) * quantile(np.linalg.norm(rises, axis=0), 0.5)
    grain = np.hypot(quantile(sizes, 0.5), least)
    return float(quantile(sizes, 1 - _EDGES / 2) / (grain + TINY))
