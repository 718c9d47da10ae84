# SPDX-License-Identifier: BSD-3-Clause
"""Tell whether a partition has split nothing but noise."""

import math

import numpy as np

from lcv.core.input_image import InputImage
from lcv.core.regions import RegionSums

# Grains of split noise are narrower than these distances, in pixels. There
# are several, so that no regular pattern escapes by its period.
_LAGS = (4, 5, 6, 7)
# The agreement of labels at those distances that noise may show: so much on
# any image, and more by chance on a small one, in standard errors.
_AGREEMENT, _STANDARD_ERRORS = 0.03, 4
_FEWEST_PIXELS = 400  # below this, chance could explain any agreement
_GROUND = 0.85  # a phase with this share is a ground, with sparse objects on it
_DISTINCT = 0.95  # phases that explain this share of the variance are real


def is_split_noise(
    image: InputImage, labels: np.ndarray, areas: np.ndarray
) -> bool:
    """Whether the phases are indistinct, and mingle with no order at all.

    Any object, however faint, makes a pixel's phase tell something of the
    phase a few pixels away. Noise does not.
    """
    count = int(areas.sum())
    shares = areas / count
    if count < _FEWEST_PIXELS or shares.max() > _GROUND:
        return False
    by_chance = 1 - shares @ shares  # that two pixels differ in phase
    for lag in _LAGS:
        for axis in range(labels.ndim):
            differing, pairs = _differing(labels, axis, lag)
            if not pairs:
                continue
            kappa = 1 - differing / pairs / by_chance  # Cohen's agreement
            if abs(kappa) > _AGREEMENT + _STANDARD_ERRORS / math.sqrt(pairs):
                return False
    return _explained(image, labels) < _DISTINCT


def _differing(labels: np.ndarray, axis: int, lag: int) -> tuple[int, int]:
    """The pairs of used pixels ``lag`` apart: those that differ, and all."""
    along = np.moveaxis(labels, axis, 0)
    here, there = along[:-lag], along[lag:]
    used = (here >= 0) & (there >= 0)
    differing = used & (here != there)
    return int(np.count_nonzero(differing)), int(np.count_nonzero(used))


def _explained(image: InputImage, labels: np.ndarray) -> float:
    """The share of the image's variance that lies between the phases."""
    used = labels >= 0
    between = total = 0.0
    for channel in image.channels:
        unit = max(abs(float(channel.max())), abs(float(channel.min()))) or 1
        x = channel[used] / unit  # so that no square can overflow
        regions = RegionSums(x[None], labels[used], int(labels.max()) + 1)
        total += np.var(x, dtype=float)
        between += np.cov(
            regions.means().T, aweights=regions.areas, ddof=0
        ).item()
    return between / total if total else 1.0
