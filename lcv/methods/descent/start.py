# SPDX-License-Identifier: BSD-3-Clause
"""The first labels: from the data, or the caller's own."""

import numpy as np

from lcv.core.input_image import InputImage
from lcv.core.regions import RegionSums
from lcv.methods.descent.clusters import cluster, nearest


def first_labels(
    image: InputImage, points: np.ndarray, phases: int, init: np.ndarray | None
) -> np.ndarray:
    """Return flat labels, given the pixels' features as ``points`` (D, N).

    The labels are 0 to k - 1 with none empty, and -1 where excluded. k is
    ``phases`` unless the image has fewer distinct values.
    """
    used = slice(None) if image.mask is None else image.mask.ravel()
    everywhere = np.full(points.shape[1], -1, np.int8)
    points = points[:, used]
    channels = image.channels.reshape(len(image.channels), -1)
    by_value = label_by_value(channels[:, used], phases)
    if init is not None:
        labels = _complete(init.ravel()[used], points, phases)
    elif by_value is not None:
        labels = by_value
    else:
        labels = nearest(points, cluster(points, phases))
    for i in reversed(range(labels.max())):  # close any gap in the numbers
        if not (labels == i).any():
            labels -= labels > i
    wanted = phases if by_value is None else by_value.max() + 1
    for new in range(labels.max() + 1, wanted):
        labels[_half_of_widest_phase(labels, points)] = new
    everywhere[used] = labels
    return everywhere


def label_by_value(channels: np.ndarray, most: int) -> np.ndarray | None:
    """Flat labels, one for each distinct value; None if over ``most``."""
    # np.unique would sort every pixel, where this gives up after a few values.
    values = channels.reshape(len(channels), -1)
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
    regions = RegionSums(points, init, phases)
    present = regions.areas.nonzero()[0]
    centres = regions.means()[present]
    labels[unknown] = present[nearest(points[:, unknown], centres)]
    return labels


def _half_of_widest_phase(labels: np.ndarray, points: np.ndarray) -> np.ndarray:
    """The pixels above their mean, in the phase and feature that vary most."""
    members = [(labels == i).nonzero()[0] for i in range(labels.max() + 1)]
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
    return members[widest][upper]
