# SPDX-License-Identifier: BSD-3-Clause
"""Compositing on a background that contrasts with the content."""

import numpy as np
import pytest
from file_makers import noise

from lcv.core.alpha import flatten_alpha

SCALES = [("u1", 255), ("u2", 65535), ("i8", 255), ("f4", 1), ("f8", 255)]


@pytest.mark.parametrize(("dtype", "full"), SCALES)
@pytest.mark.parametrize(
    ("ink", "name", "expected"),
    [(0, "white", [0, 0.8, 1]), (1, "black", [1, 0.2, 0])],
)
def test_ink_stays_visible(dtype, full, ink, name, expected):
    pixels = (np.array([[ink, 1], [ink, 0.2], [ink, 0]]) * full).astype(dtype)
    before = pixels.copy()
    flat, background = flatten_alpha(pixels)
    assert (background, flat.dtype, flat.shape) == (name, dtype, (3, 1))
    np.testing.assert_allclose(flat[:, 0] / full, expected, atol=1e-6)
    np.testing.assert_array_equal(pixels, before)


@pytest.mark.parametrize("level", [0, 77, 255])
def test_constant_alpha_is_dropped(level):
    pixels = noise((2, 3, 4, 4))
    pixels[..., 3] = level
    flat, background = flatten_alpha(pixels)
    assert background is None
    np.testing.assert_array_equal(flat, pixels[..., :3])


def test_hidden_colors_do_not_vote():
    pixels = np.array([[255, 0]] * 9 + [[10, 255]], np.uint8)
    assert flatten_alpha(pixels)[1] == "white"


@pytest.mark.filterwarnings("error")
def test_only_visible_nan_is_kept():
    pixels = np.array([[np.nan, 1], [np.inf, 0], [np.nan, 0], [0.9, 1]])
    flat, _ = flatten_alpha(pixels)
    np.testing.assert_array_equal(flat[:, 0], [np.nan, 0, 0, 0.9])
