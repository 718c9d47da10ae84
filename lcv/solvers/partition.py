# SPDX-License-Identifier: BSD-3-Clause
"""The half of a descent pass that moves pixels, for any data term.

It lowers sum_i <chi_i, D_i> + P, where D_i is the cost of phase i and

    P = 1/(4 dt) sum_i <1 - chi_i, K chi_i>

stands for the perimeter. P is concave, so it lies below its tangent, and a
pixel that lowers D_i - K chi_i / (2 dt) lowers the whole, whatever the other
pixels do.
"""

from collections.abc import Iterable

import numpy as np

from lcv.diffusion.reflecting import ReflectingDiffusion

# Bound on the float32 error of a gain, as a share of the size of its terms.
ROUNDING = 1e-6


def reassign(
    labels: np.ndarray,
    savings: Iterable[np.ndarray],
    K: ReflectingDiffusion,
    dt: float,
    slack: float,
) -> np.ndarray:
    """Return flat ``labels`` with each pixel in its cheapest phase.

    ``savings`` yields D_0 - D_i for i = 1, 2, ... in float32, and these are
    overwritten. A pixel stays unless it gains more than ``slack``.
    """
    first = (labels == 0).view(np.int8)
    offers = []
    for i, offer in enumerate(savings, 1):
        member = labels == i
        offer += K((member.view(np.int8) - first) * np.float32(0.5 / dt))
        offers.append(offer)
        if i == 1:
            gain, held = np.maximum(offer, np.float32(0)), offer * member
        else:
            np.maximum(gain, offer, out=gain)
            held += offer * member
    gain -= held
    at = (gain > np.float32(slack)).nonzero()[0]
    at = _spare_last_pixels(labels, at[labels[at] >= 0], gain)
    new = labels.copy()
    new[at] = np.argmax([np.zeros(len(at)), *(v[at] for v in offers)], axis=0)
    return new


def _spare_last_pixels(
    labels: np.ndarray, at: np.ndarray, gain: np.ndarray
) -> np.ndarray:
    """If a whole phase would leave, keep its least eager pixel in it."""
    for i, leaving in enumerate(np.bincount(labels[at])):
        if leaving and leaving == np.count_nonzero(labels == i):
            own = at[labels[at] == i]
            at = at[at != own[gain[own].argmin()]]
    return at


def perimeter(labels: np.ndarray, K: ReflectingDiffusion, dt: float) -> float:
    """P for flat labels, in float64."""
    total = 0.0
    for i in range(labels.max()):  # each pair of phases once, so twice below
        total += K((labels == i).astype(float)) @ (labels > i)
    return float(total / (2 * dt))
