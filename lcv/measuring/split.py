# SPDX-License-Identifier: BSD-3-Clause
"""Part touching objects at their waists, by a watershed of their depth."""

import numpy as np
import scipy  # it loads scipy.ndimage, which is slow, on first use

from lcv.core.calibration import Calibration

# Depth is the distance to the outside. A waist is cut if it has less than this
# share of the depth on its shallower side, and lacks this many pixels of it:
# the grid alone makes the depth of a straight rod ripple, even after the blur.
_WAIST, _RIPPLE, _BLUR = 0.9, 0.8, 0.7
_LONG = 1.25  # times a pixel's shortest side; below it, pixels are near square


def split(
    numbers: np.ndarray, calibration: Calibration | None
) -> tuple[np.ndarray, int]:
    """The pieces of numbered objects, numbered anew, and their count."""
    from skimage.morphology import local_maxima, reconstruction
    from skimage.segmentation import watershed

    steps = np.array(calibration.spacing if calibration else [1] * numbers.ndim)
    steps = steps / steps.min()
    ripple = max(_RIPPLE, steps.max() / 2)
    by_corners = np.ones((3,) * numbers.ndim, bool)
    pieces, total = np.zeros_like(numbers), 0
    for number, tight in enumerate(scipy.ndimage.find_objects(numbers), 1):
        box = tuple(slice(max(s.start - 1, 0), s.stop + 1) for s in tight)
        own = numbers[box] == number
        depth, parts = _depth(own, steps), own
        if depth.max() > ripple and not own.all():
            # Each peak is lowered, and merges with those that it then meets.
            lowered = np.minimum(_WAIST * depth, depth - ripple)
            peaks = local_maxima(reconstruction(lowered, depth)) & own
            seeds, count = scipy.ndimage.label(peaks, by_corners)
            if count > 1:
                parts = watershed(-depth, seeds, by_corners, mask=own)
        pieces[box][own] = parts[own] + np.int32(total)
        total += int(parts.max())
    return pieces, total


def _depth(own: np.ndarray, steps: np.ndarray) -> np.ndarray:
    from skimage.measure import block_reduce

    # An object's middle may lie between two long pixels, so these are halved.
    halves = np.where(steps > _LONG, 2, 1)
    finer = np.kron(own, np.ones(halves, bool))
    depth = scipy.ndimage.distance_transform_edt(finer, steps / halves)
    depth = block_reduce(depth, tuple(halves), np.max)
    return scipy.ndimage.gaussian_filter(depth, _BLUR / steps)
