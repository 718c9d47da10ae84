# SPDX-License-Identifier: BSD-3-Clause
"""Equation (LCV), and (M-LCV) for more phases, term by term.

With ``binary`` the labels are the article's codes, whose bits are the fields
u_j, and the perimeter is the sum of their total variations. Otherwise each
interface counts once. For two phases these agree.
"""

import itertools
import math

import numpy as np

from lcv.core.features import Features, difference
from lcv.core.parameters import Parameters
from lcv.core.regions import RegionSums

Terms = dict[str, float]


def model_energy(
    f: np.ndarray,
    mask: np.ndarray | None,
    p: Parameters,
    labels: np.ndarray,
    binary: bool,
) -> Terms:
    """(LCV) of one partition. Unless beta is 0, ``f`` becomes g*f - f."""
    fidelity = local = 0.0
    for x in f:
        fidelity += p.lam * _scatter(x, labels, p.phases, mask)
        if p.beta:
            x[...] = difference(x, p, mask)
            local += p.beta * _scatter(x, labels, p.phases, mask)
    length = perimeter(labels, p, mask, binary)
    return {"fidelity": fidelity, "local": local, "perimeter": length}


def _scatter(
    x: np.ndarray, labels: np.ndarray, phases: int, mask: np.ndarray | None
) -> float:
    """The sum of squared deviations of a channel from its regions' means."""
    regions = RegionSums(x.reshape(1, -1), labels.ravel(), phases)
    used = x.ravel() if mask is None else x[mask]
    return max(float(used @ used - regions.explained()[0]), 0.0)


class EnergyTracker:
    """(LCV) of the successive codes of a 2-D run, following their changes.

    ``features`` may have a ``margin``, which the labels and the energy lack.
    """

    def __init__(
        self, features: Features, p: Parameters, margin: int = 0
    ) -> None:
        self._features, self._p = features, p
        channels, H, W = features.X.shape
        self._inside = np.s_[margin : H - margin, margin : W - margin]
        inside = [x[self._inside] for x in features.X]
        self._squares = np.array([np.einsum("ij,ij", x, x) for x in inside])
        self._labels = np.full((H, W), -1, np.int8)
        X = features.X.reshape(channels, -1)
        self._regions = RegionSums(X, self._labels.ravel(), p.phases)

    def __call__(self, labels: np.ndarray) -> Terms:
        old = self._labels.copy()
        self._labels[self._inside] = labels
        self._regions.update(old.ravel(), self._labels.ravel())
        scatter = np.maximum(self._squares - self._regions.explained(), 0)
        weighted = scatter * self._features.weights
        plain = self._features.plain
        return {
            "fidelity": float(weighted[:plain].sum()),
            "local": float(weighted[plain:].sum()),
            "perimeter": perimeter(labels, self._p, None, binary=True),
        }


def fields(codes: np.ndarray, phases: int) -> list[np.ndarray]:
    """The article's boolean fields: u_j is binary digit j of the codes."""
    count = int(math.log2(phases))
    return [codes & 2**j != 0 for j in range(count)]


def perimeter(
    labels: np.ndarray, p: Parameters, mask: np.ndarray | None, binary: bool
) -> float:
    """The perimeter term."""
    steps = p.steps(labels.ndim)
    if binary or p.phases == 2:
        u = fields(labels, p.phases)
        return sum(total_variation(u_j, steps, mask) for u_j in u)
    regions = (labels == i for i in range(p.phases))
    # Each interface bounds two regions.
    return sum(total_variation(chi, steps, mask) for chi in regions) / 2


def total_variation(
    u: np.ndarray, steps: tuple[float, ...], mask: np.ndarray | None = None
) -> float:
    """Sum of |grad u| for a boolean field, by central differences.

    A neighbour beyond the border or the mask takes the pixel's own value.
    """
    jumps = [_jumps(u, axis, mask) for axis in range(u.ndim)]
    # Along an axis of step h the derivative's size is 1/(2h) at a jump and 0
    # elsewhere. So it is enough to count the pixels with each set of jumps.
    total = 0.0
    for pattern in itertools.product((True, False), repeat=u.ndim):
        if not any(pattern):
            continue
        found = np.ones(u.shape, bool)
        for jump, wanted in zip(jumps, pattern, strict=True):
            found &= jump if wanted else ~jump
        slopes = [1 / (2 * h) for h in itertools.compress(steps, pattern)]
        total += np.count_nonzero(found) * math.hypot(*slopes)
    return float(total)


def _jumps(u: np.ndarray, axis: int, mask: np.ndarray | None) -> np.ndarray:
    """Where a pixel's two neighbours along ``axis`` differ from each other."""
    leading = (slice(None),) * axis
    first, second = (*leading, slice(None, -1)), (*leading, slice(1, None))
    edge = u[first] != u[second]
    if mask is not None:
        edge &= mask[first] & mask[second]
    # They differ when there is an edge on exactly one side of the pixel.
    jump = np.zeros(u.shape, bool)
    jump[first] = edge
    jump[second] ^= edge
    return jump
