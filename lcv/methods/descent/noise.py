# SPDX-License-Identifier: BSD-3-Clause
"""Tell whether a partition has split nothing but noise."""

import math
from itertools import product

import numpy as np

from lcv.core.input_image import InputImage
from lcv.core.regions import RegionSums

# Labels are compared at these distances in pixels, beyond a grain of smoothed
# noise. There are several, so that a periodic pattern shows at one of them.
_LAGS = (4, 5, 6, 7)
# The agreement of labels at those distances that noise may show: so much on
# any image, and more by chance on a small one, in standard errors.
_AGREEMENT, _STANDARD_ERRORS = 0.03, 4
_FEWEST_PIXELS = 400  # below this, chance could explain any agreement
_GROUND = 0.85  # a phase with this fraction is the ground of sparse objects
_DISTINCT = 0.95  # phases that explain this much of the variance are real


def is_split_noise(
    image: InputImage, labels: np.ndarray, areas: np.ndarray
) -> bool:
    """Whether the phases are indistinct, and scattered with no order.

    Any object, however faint, makes a pixel's phase tell something of the
    phase a few pixels away. Noise does not.
    """
    fractions = areas / areas.sum()
    if areas.sum() < _FEWEST_PIXELS or fractions.max() > _GROUND:
        return False
    by_chance = 1 - fractions @ fractions  # that two pixels differ in phase
    for lag, axis in product(_LAGS, range(labels.ndim)):
        along = np.moveaxis(labels, axis, 0)
        here, there = along[:-lag], along[lag:]
        used = (here >= 0) & (there >= 0)
        if pairs := np.count_nonzero(used):
            differing = np.count_nonzero(used & (here != there))
            kappa = 1 - differing / pairs / by_chance  # Cohen's agreement
            if abs(kappa) > _AGREEMENT + _STANDARD_ERRORS / math.sqrt(pairs):
                return False
    return _explained(image, labels) < _DISTINCT


def _explained(image: InputImage, labels: np.ndarray) -> float:
    """The fraction of the image's variance that lies between the phases."""
    used = labels >= 0
    between = total = 0.0
    for channel in image.channels:
        unit = max(abs(float(channel.max())), abs(float(channel.min()))) or 1
        x = channel[used] / unit  # so that no square can overflow
        x -= x.mean()
        regions = RegionSums(x[None], labels[used], int(labels.max()) + 1)
        total += np.square(x).sum(dtype=float)
        between += regions.explained().item()
    return between / total if total else 1.0
