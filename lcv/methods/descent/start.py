# SPDX-License-Identifier: BSD-3-Clause
"""First labels for the descent methods: from the data, or the caller's own."""

import numpy as np

from lcv.core.input_image import InputImage
from lcv.core.regions import RegionSums
from lcv.methods.descent.clusters import cluster, nearest

# So many pixels show at once that a usual image has many distinct values.
_SAMPLE = 200


def first_labels(
    picture: InputImage,
    points: np.ndarray,
    phases: int,
    init: np.ndarray | None,
) -> np.ndarray:
    """Return flat labels, given what each pixel looks like as ``points``.

    The labels are 0 to k - 1 with none empty, and -1 where excluded. k is
    ``phases`` unless the image has fewer distinct values.
    """
    used = slice(None) if picture.mask is None else picture.mask.ravel()
    everywhere = np.full(points.shape[1], -1, np.int8)
    points = points[:, used]
    channels = picture.channels.reshape(len(picture.channels), -1)
    by_value = _by_value(channels[:, used], phases)
    if init is not None:
        labels = _complete(init.ravel()[used], points, phases)
    elif by_value is not None:
        labels = by_value
    else:
        labels = nearest(points, cluster(points, phases))
    wanted = phases if by_value is None else by_value.max() + 1
    everywhere[used] = _fill(_compact(labels), points, wanted)
    return everywhere


def is_flat(picture: InputImage, phases: int) -> bool:
    """Whether the image has no more distinct values than ``phases``."""
    channels = picture.channels.reshape(len(picture.channels), -1)
    return _by_value(channels, phases) is not None


def _by_value(values: np.ndarray, most: int) -> np.ndarray | None:
    """A label for each distinct value, if there are at most ``most``."""
    sample = values[:, :: 1 + values.shape[1] // _SAMPLE]
    if _number_values(sample, most) is None:
        return None
    return _number_values(values, most)


def _number_values(values: np.ndarray, most: int) -> np.ndarray | None:
    labels = np.full(values.shape[1], -1, np.int8)
    for i in range(most):
        first_unlabelled = values[:, labels.argmin(), None]
        labels[(values == first_unlabelled).all(axis=0)] = i
        if labels.min() >= 0:
            return labels
    return None


def _complete(init: np.ndarray, points: np.ndarray, phases: int) -> np.ndarray:
    """Give each unknown pixel the label whose known pixels it is most like."""
    labels, unknown = init.copy(), init < 0
    if unknown.any():
        regions = RegionSums(points, init, phases)
        present = regions.areas.nonzero()[0]
        centres = regions.means()[present]
        labels[unknown] = present[nearest(points[:, unknown], centres)]
    return labels


def _compact(labels: np.ndarray) -> np.ndarray:
    """Renumber in place, so that no label below the largest is unused."""
    for i in reversed(range(labels.max())):
        if not (labels == i).any():
            labels -= labels > i
    return labels


def _fill(labels: np.ndarray, points: np.ndarray, wanted: int) -> np.ndarray:
    """Halve the widest phase until there are ``wanted`` of them."""
    for new in range(labels.max() + 1, wanted):
        members = [(labels == i).nonzero()[0] for i in range(new)]
        members = [at for at in members if len(at) > 1]
        scatter = np.array(
            [len(at) * points[:, at].var(axis=1, dtype=float) for at in members]
        )
        widest, channel = np.unravel_index(scatter.argmax(), scatter.shape)
        x = points[channel, members[widest]]
        upper = x > x.mean(dtype=float)
        # Neither half may be empty, even if all the values are the same.
        first_lowest, last_highest = x.argmin(), len(x) - 1 - x[::-1].argmax()
        upper[first_lowest], upper[last_highest] = False, True
        labels[members[widest][upper]] = new
    return labels
