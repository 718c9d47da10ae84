# SPDX-License-Identifier: BSD-3-Clause
"""The mix of channels along which a colour image is read."""

from functools import partial

import numpy as np

from lcv.methods.auto import table
from lcv.methods.auto.domain import TINY, Domain, quantile

_EDGES = 0.1  # the share of the steps between pixels that are taken for edges
_OUTLINES = 0.01  # the share that even a few objects have along their outlines
_RIDGE = 0.05  # every colour is taken to have this share of the grain
_CLEARER = 1.1  # how much another axis must gain to displace the usual one


def color_axis(
    f: np.ndarray, light: np.ndarray, domain: Domain, for_lines: bool
) -> np.ndarray:
    """The unit vector on which edges are clearest, toward the ``light``.

    The candidates are lightness, the colour that most edges have in common,
    and mixes near those in which the ground's own blotches cancel.
    """
    if len(f) == 1:
        return np.ones(1, np.float32)
    step = domain.step_for(table.SURVEY_PIXELS)
    small = [domain.shrink(x, step) for x in f]
    here, there = small[0][1].pairs(2 * step)
    raw = np.array([x.take(there) - x.take(here) for x, _ in small], float)
    # An edge counts no more for being among the strongest, so a few vivid
    # marks cannot turn the axis.
    lengths = np.linalg.norm(raw, axis=0)
    rises = raw / (
        np.maximum(lengths, quantile(lengths, 1 - _EDGES / 2)) + TINY
    )
    common = np.linalg.eigh(rises @ rises.T)[1][:, -1]
    lit = _discriminant(rises, light)
    if for_lines:  # they are faint, and the strongest edges are not theirs
        clarity = partial(_clarity, rises, _EDGES / 2)
        usual = _discriminant(rises, _discriminant(rises, common))
        other = _discriminant(rises, lit)
    else:
        clarity = partial(_clarity, raw, _OUTLINES)
        usual = light / np.linalg.norm(light) if light.any() else common
        other = max(common, lit, key=clarity)
    axis = other if clarity(other) > _CLEARER * clarity(usual) else usual
    agrees = (light @ rises) @ (axis @ rises) >= 0
    return (axis if agrees else -axis).astype(np.float32)


def _discriminant(rises: np.ndarray, axis: np.ndarray) -> np.ndarray:
    """Fisher's direction between the edges along ``axis`` and the grain."""
    along = axis @ rises
    is_edge = np.abs(along) > quantile(np.abs(along), 1 - _EDGES)
    edge = rises @ (np.sign(along) * is_edge)
    grain = (rises * ~is_edge) @ rises.T
    grain += (_RIDGE * np.trace(grain) + TINY) * np.eye(len(grain))
    found = np.linalg.solve(grain, edge)
    return found / np.linalg.norm(found) if found.any() else axis


def _clarity(rises: np.ndarray, share: float, axis: np.ndarray) -> float:
    """The rise along ``axis`` that this share exceeds, over the grain's."""
    sizes = np.abs(axis @ rises)
    least = np.sqrt(_RIDGE) * quantile(np.linalg.norm(rises, axis=0), 0.5)
    grain = np.hypot(quantile(sizes, 0.5), least)
    return float(quantile(sizes, 1 - share) / (grain + TINY))
