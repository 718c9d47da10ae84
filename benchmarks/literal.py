# SPDX-License-Identifier: BSD-3-Clause
"""The literal transcription as a peer of the engine."""

import numpy as np

from lcv.methods.paper.literal import literal_mbo
from lcv.reproduction.checks.references import intensities
from lcv.result import Segmentation

_OPTIONS = "phases", "lam", "beta", "dt", "sigma", "tol", "max_iter"


def literal(image: np.ndarray, like: Segmentation) -> tuple[np.ndarray, int]:
    """Its regions and passes, on an image and with a result's parameters."""
    p = like.parameters
    f = intensities(image, p["color_space"], p["rescale"])
    return literal_mbo(f, **{name: p[name] for name in _OPTIONS})
