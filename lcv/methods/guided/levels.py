# SPDX-License-Identifier: BSD-3-Clause
"""Guess the classes of unmarked pixels, from the image's own levels.

Two short strokes say little of dim objects or of rims. But where Chan-Vese,
on f or on g*f - f, finds clear levels that agree with the strokes, its phases
are likely to be the classes.
"""

import numpy as np
from scipy.cluster.vq import kmeans, vq

from lcv.methods.guided.votes import Samples

# The share of the variance that the levels must explain to earn any trust,
# and all of it. Two levels explain 0.64 of a single Gaussian.
_CLEAR = 0.7, 0.8
_AGREEMENT = 4  # the power: a sixth of a class on the wrong side halves trust


def chan_vese(
    marked: Samples, unmarked: np.ndarray, planes: int
) -> tuple[float, np.ndarray]:
    """The trust in the best reading, from 0 to 1, and its unmarked labels."""
    classes, groups = np.unique(marked.labels), marked.by_class()
    best = 0.0, classes[:1]
    for rows in np.arange(3 * planes).reshape(3, planes):  # f and g*f - f
        means = np.array([x[:, rows].mean(axis=0) for x in groups])
        # Only the directions in which the classes differ count.
        axes = np.linalg.svd(means[1:] - means[0], full_matrices=False)[2].T
        x = unmarked[:, rows] @ axes
        levels = kmeans(x, means @ axes)[0]
        if len(levels) == len(classes):  # or a phase has vanished
            phases, misfit = vq(x, levels)
            explained = 1 - np.mean(misfit**2) / x.var(axis=0).sum()
            agreement = min(
                np.mean(vq(own[:, rows] @ axes, levels)[0] == k)
                for k, own in enumerate(groups)
            )
            trust = np.interp(explained, _CLEAR, (0, 1)) * agreement**_AGREEMENT
            if trust > best[0]:
                best = float(trust), classes[phases]
    return best
