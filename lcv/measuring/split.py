# SPDX-License-Identifier: BSD-3-Clause
"""Part touching objects at their waists, by a watershed of their depth."""

import numpy as np
import scipy  # it loads scipy.ndimage, which is slow, on first use

from lcv.core.calibration import Calibration

# A waist is cut if it is less deep than this share of the smaller side, as
# for equal discs whose centres are over 1.2 radii apart ...
_WAIST = 0.8
# ... and by this many pixels, for the grid alone makes the depth ripple.
_RIPPLE = 1.0


def split(
    numbers: np.ndarray, calibration: Calibration | None
) -> tuple[np.ndarray, int]:
    """The pieces of numbered objects, numbered anew, and their count."""
    from skimage.morphology import local_maxima, reconstruction
    from skimage.segmentation import watershed

    steps = np.array(calibration.spacing if calibration else 1.0)
    by_corners = np.ones((3,) * numbers.ndim, bool)
    pieces, total = np.zeros_like(numbers), 0
    for number, tight in enumerate(scipy.ndimage.find_objects(numbers), 1):
        box = tuple(slice(max(s.start - 1, 0), s.stop + 1) for s in tight)
        own = numbers[box] == number
        depth = scipy.ndimage.distance_transform_edt(own, steps / steps.min())
        count = 1
        if depth.max() > 1 + _RIPPLE and not own.all():
            # Each peak is lowered, and merges with those that it then meets.
            lowered = np.minimum(_WAIST * depth, depth - _RIPPLE)
            peaks = local_maxima(reconstruction(lowered, depth)) & own
            seeds, count = scipy.ndimage.label(peaks, by_corners)
        parts = (
            watershed(-depth, seeds, by_corners, mask=own) if count > 1 else own
        )
        pieces[box][own] = total + parts[own]
        total += max(count, 1)
    return pieces, total
