# SPDX-License-Identifier: BSD-3-Clause
"""First labels for the descent methods: from the data, or the caller's own."""

import numpy as np

from lcv.core.input_image import InputImage
from lcv.core.regions import RegionSums
from lcv.solvers.clusters import cluster, nearest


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
    for x in values[:, :: 1 + values.shape[1] // 200], values:
        labels = np.full(x.shape[1], -1, np.int8)
        for i in range(most):
            labels[(x == x[:, labels.argmin(), None]).all(axis=0)] = i
            if labels.min() == 0:
                break
        else:
            return None
    return labels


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
        i, k = np.unravel_index(scatter.argmax(), scatter.shape)
        x = points[k, members[i]]
        upper = x > x.mean(dtype=float)
        upper[x.argmin()], upper[-1 - x[::-1].argmax()] = False, True
        labels[members[i][upper]] = new
    return labels
