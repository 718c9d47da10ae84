# SPDX-License-Identifier: BSD-3-Clause
"""The channels and the perimeter, against sums written out pixel by pixel."""

import numpy as np
import pytest

from lcv.api import quietly
from lcv.core.color import to_lab
from lcv.core.energy import total_variation

RANDOM = np.random.RandomState(0)
IMAGE, MASK = RANDOM.rand(9, 11), RANDOM.rand(9, 11) < 0.7


def test_the_perimeter_ignores_neighbours_beyond_the_mask():
    u, steps, total = IMAGE > 0.5, (1.0, 2.5), 0
    used, field = np.pad(MASK, 1), np.pad(u, 1).astype(float)
    for i, j in np.argwhere(used):
        down, up, right, left = (
            field[n] if used[n] else field[i, j]
            for n in [(i + 1, j), (i - 1, j), (i, j + 1), (i, j - 1)]
        )
        total += np.hypot((down - up) / steps[0], (right - left) / steps[1]) / 2
    assert total_variation(u, steps, MASK) == pytest.approx(total)


def test_the_local_mean_follows_the_mask_and_the_spacing():
    options = {"mask": MASK, "spacing": (1, 2), "sigma": 2, "rescale": "dtype"}
    ours = quietly(IMAGE, method="descent", **options).difference
    y, x = np.mgrid[-4:5, -2:3]  # a radius of 2 sigma, in each axis's pixels
    g = np.exp(-(y**2 + (2 * x) ** 2) / (2 * 2**2))
    for i, j in np.argwhere(MASK):
        near = (i + y).clip(0, 8), (j + x).clip(0, 10)
        mean = np.average(IMAGE[near], weights=g * MASK[near])
        assert ours[i, j] == pytest.approx(mean - IMAGE[i, j])
    assert not ours[~MASK].any()


@pytest.mark.parametrize(
    ("grey", "lightness"), [(10, 2.7417), (20, 6.3189), (128, 53.585)]
)
def test_lab_has_the_cie_lightness_on_both_sides_of_its_knee(grey, lightness):
    lab = 100 * to_lab(np.full((3, 1), grey, np.uint8))
    assert lab.ravel() == pytest.approx([lightness, 0, 0], abs=1e-3)
