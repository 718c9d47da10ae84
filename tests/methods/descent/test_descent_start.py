# SPDX-License-Identifier: BSD-3-Clause
"""The first labels of "descent"."""

import numpy as np
import pytest

from lcv.core.input_image import prepare
from lcv.methods.descent.clusters import cluster, nearest
from lcv.methods.descent.start import first_labels


def groups_are_found(points, truth):
    count = truth.max() + 1
    labels = nearest(points, cluster(points, count))
    return len(set(labels)) == len(set(labels * count + truth)) == count


def test_a_small_distant_group_gets_a_centre():
    """Halving the large group is a local minimum too, but a worse one."""
    x = np.r_[np.linspace(-1, 1, 5000), np.full(30, 8)]
    assert groups_are_found(x[None], 1 * (x > 1))


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("channels", [1, 3, 8])
def test_groups_are_found_in_any_number_of_channels(channels, seed):
    random = np.random.RandomState(seed)
    truth = random.choice(4, 2000, p=[0.6, 0.25, 0.1, 0.05])
    points = random.normal(0, 0.05, (channels, len(truth)))
    points[-1] += truth
    assert groups_are_found(points, truth)


def test_an_unknown_pixel_starts_with_the_label_that_it_is_most_like():
    f = np.array([[0.0, 0.1, 0.4, 0.6, 0.9, 1]])
    init = np.int8([[1, -1, -1, -1, -1, 0]])
    labels = first_labels(prepare(f, None), f, 2, init)
    assert labels.tolist() == [1, 1, 1, 0, 0, 0]
